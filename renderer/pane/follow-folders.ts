import { Url } from '../../shared/url.ts';
import { call, listen } from '../bridge.ts';
import { showError } from '../shell/notices.ts';
import { supports } from './abilities.ts';
import { forgetFolderSizes, forgetUnlistedSizes } from './folder-sizes.ts';
import { folderChanged, keepListings, useListings } from './listings.ts';
import { reveal } from './navigation.ts';
import { folderKey, mayBeSameFolder } from './places.ts';
import { RowSet } from './row-set.ts';
import { activeTab, allTabs, onPanesChange, updateTab, useWorkspace } from './store.ts';
import { rowUrl, SIDES, type Tab } from './tab.ts';

const MOST_VISITED = 200;
let watched = '';

function foldersOf({ url, results, expanded }: Tab): string[] {
  return url === null || results ? [] : [url, ...expanded.values()];
}

function listShownFolders(): void {
  const tabs = allTabs();
  const kept = new Set(tabs.flatMap((tab) => tab.results?.listing ?? foldersOf(tab)));
  // Asked first, so that the answer is here before the rows.
  for (const { url } of tabs) supports(url);
  keepListings(
    SIDES.flatMap((side) => foldersOf(activeTab(side))),
    kept,
  );
  forgetUnlistedSizes(tabs.flatMap(({ results, url }) => (results && url) ?? []));
}

function watchLocalFolders(): void {
  const folders = Object.entries(useListings.getState())
    .filter(([folder, { state }]) => folder.startsWith('file:') && state !== 'failed')
    .map(([folder]) => folder);
  if (folders.join(' ') !== watched) call('pane.watch', folders).catch(showError);
  watched = folders.join(' ');
}

/** Does what had to wait for a listing. */
function settle(tab: Tab): void {
  const { url, wanted, side } = tab;
  const listings = useListings.getState();
  const listing = url === null ? undefined : listings[url];
  const holder = wanted && listings[wanted.folder];
  const row = wanted && holder?.state !== 'loading' && holder?.byName.get(wanted.name);
  if (row) {
    updateTab(tab, { cursor: row.id, anchor: row.id, selection: RowSet.of(row.id), isMarking: false, wanted: null });
  }
  if (url === null || tab.results) return;
  if (listing?.error?.code === 'notADirectory' && new Url(url).isLocalFile) {
    updateTab(tab, { url: tab.back.at(-1) ?? null, back: tab.back.slice(0, -1) });
    reveal(url, side);
  }
}

function noteVisit({ url }: Tab): void {
  if (url === null || useListings.getState()[url]?.state !== 'done') return;
  const { visited } = useWorkspace.getState();
  if (visited.slice(0, SIDES.length).includes(url)) return;
  useWorkspace.setState({ visited: [url, ...visited.filter((other) => other !== url)].slice(0, MOST_VISITED) });
}

/** Keeps the listings in step with the tabs, and with what changes the folders. */
export function followFolders(): void {
  let isDue = false;
  const update = (): void => {
    isDue = false;
    watchLocalFolders();
    listShownFolders();
    for (const side of SIDES) settle(activeTab(side));
    for (const side of SIDES) noteVisit(activeTab(side));
  };
  // Later, so that several changes in one go, such as a swap of the panes, count as one.
  const updateSoon = (): void => {
    if (!isDue) queueMicrotask(update);
    isDue = true;
  };
  onPanesChange(updateSoon);
  useListings.subscribe(updateSoon);
  listen('pane.foldersChanged', (folders) => {
    const changed = folders.map(folderKey);
    for (const shown of Object.keys(useListings.getState())) {
      if (changed.some((folder) => mayBeSameFolder(folder, shown))) folderChanged(shown);
    }
    forgetFolderSizes((row) => changed.some((folder) => `${folder}/`.startsWith(`${rowUrl(row)}/`)));
  });
}
