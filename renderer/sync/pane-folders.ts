import { activeTab } from '../pane/store.ts';
import type { Side, Tab } from '../pane/tab.ts';

export type Folders = Readonly<Record<Side, string>>;

export function folderOf({ url, results, badAddress }: Tab): string | null {
  return results || badAddress ? null : url;
}

/** Null unless each pane shows a folder. */
export function paneFolders(): Folders | null {
  const [left, right] = [folderOf(activeTab('left')), folderOf(activeTab('right'))];
  return left && right ? { left, right } : null;
}

/** The encoded path of one `folderKey` below another; null if it lies elsewhere. */
export function pathBelow(root: string, folder: string): string | null {
  if (folder === root) return '';
  const start = root.endsWith('/') ? root : `${root}/`;
  return folder.startsWith(start) ? folder.slice(start.length) : null;
}
