import { displayName, foldName } from '../../shared/names.ts';
import { Url } from '../../shared/url.ts';
import { call } from '../bridge.ts';
import { useSiteStatuses } from '../shell/site-status.ts';
import type { Suggestion } from '../ui/suggestion-field.tsx';
import { addressText, isOnWindows, parseAddress } from './places.ts';
import { useWorkspace } from './store.ts';

const MOST_VISITED_SHOWN = 8;
const REMEMBERED_FOR = 5000;
let latest: { folder: string; time: number; names: Promise<string[]> } | null = null;

/** One listing serves all the letters that are typed of one name. */
function folderNames(folder: string): Promise<string[]> {
  const time = performance.now();
  if (latest?.folder !== folder || time - latest.time > REMEMBERED_FOR) {
    latest = { folder, time, names: call('pane.folderNames', folder) };
  }
  return latest.names;
}

/** The folders whose addresses start with `typed`. Typing never opens a connection to a new site. */
export async function completeAddress(typed: string, base: string | null): Promise<Suggestion[]> {
  const hasBackslashes = isOnWindows(parseAddress(typed, base).safeHref);
  const nameAt = Math.max(typed.lastIndexOf('/'), hasBackslashes ? typed.lastIndexOf('\\') : -1) + 1;
  if (typed === '' || typed.startsWith('@') || typed.slice(0, nameAt).endsWith('://')) return [];
  const folder = parseAddress(typed.slice(0, nameAt) || '.', base);
  const isOpen = folder.isLocalFile || useSiteStatuses.getState()[folder.origin]?.state === 'connected';
  if (!folder.isValid || !isOpen) return [];
  const start = foldName(typed.slice(nameAt));
  return (await folderNames(folder.safeHref))
    .filter((name) => foldName(name).startsWith(start) && (start !== '' || !name.startsWith('.')))
    .slice(0, 50)
    .map((name) => ({ value: addressText(folder.child(name).safeHref), text: displayName(name) }));
}

/** The folders that were opened before and hold `typed` in their address, the latest first. */
export function visitedAddresses(typed: string, current: string | null): Suggestion[] {
  const part = foldName(typed.trim());
  return useWorkspace
    .getState()
    .visited.filter((folder) => folder !== current && foldName(new Url(folder).displayText).includes(part))
    .slice(0, MOST_VISITED_SHOWN)
    .map((folder) => ({ value: addressText(folder), text: new Url(folder).displayText, note: 'Visited' }));
}
