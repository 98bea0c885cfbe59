import { cursorRow, selectedRows } from '../pane/selection.ts';
import { activeTab } from '../pane/store.ts';
import type { Tab } from '../pane/tab.ts';
import { treeOf } from '../pane/tree.ts';

/** The tab's folder, if it shows one that could be opened. A drop box, which refuses listings, counts. */
export function shownFolder(tab: Tab): string | null {
  const { error } = treeOf(tab).listing;
  return tab.results || tab.badAddress || (error && error.code !== 'permissionDenied') ? null : tab.url;
}

/** Where new and pasted entries go: beside the selected row, which may be in an expanded folder. */
export function workingFolder(tab: Tab = activeTab()): string | null {
  const folder = shownFolder(tab);
  return folder !== null && selectedRows(tab).length > 0 ? (cursorRow(tab)?.folder ?? folder) : folder;
}
