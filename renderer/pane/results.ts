import type { ErrorData } from '../../shared/errors.ts';
import type { UrlInfo } from '../../shared/url-info.ts';
import { createRow, folderChanged, type Listing, NO_LISTING, useListings } from './listings.ts';
import { openTab } from './navigation.ts';
import { mergeByName } from './order.ts';
import { folderKey, lineageOf } from './places.ts';
import { allTabs, onPanesChange, updateTab } from './store.ts';
import { type Row, rowUrl, type Side } from './tab.ts';

export interface ResultsOptions {
  readonly title: string;
  /** The folder below which the results lie. */
  readonly root: string;
  /** The tab was closed, or went to a folder. */
  readonly onClose?: () => void;
}

export interface Results {
  readonly tabId: number;
  readonly add: (folder: string, entries: readonly UrlInfo[]) => void;
  readonly finish: (error?: ErrorData | null) => void;
}

const KEY_PREFIX = 'results ';
const SHOW_INTERVAL = 100;

/** Opens a tab whose rows come from the caller. */
export function showResults(side: Side, { title, root, onClose }: ResultsOptions): Results {
  const tab = openTab(side, null);
  const key = KEY_PREFIX + tab.id;
  let waiting: Row[] = [];
  let timer: ReturnType<typeof setTimeout> | undefined;
  const show = (change: Partial<Listing> = {}): void => {
    const listing = useListings.getState()[key];
    if (listing) useListings.setState({ [key]: { ...listing, ...change, rows: mergeByName(listing.rows, waiting) } });
    clearTimeout(timer);
    timer = undefined;
    waiting = [];
  };

  updateTab(tab, { url: folderKey(root), results: { title, listing: key } });
  useListings.setState({ [key]: NO_LISTING });
  const stop = onPanesChange(() => {
    // Later, because a tab is in neither pane for a moment while they swap.
    queueMicrotask(() => {
      if (isClosed || allTabs().some(({ results }) => results?.listing === key)) return;
      isClosed = true;
      stop();
      onClose?.();
    });
  });
  let isClosed = false;
  return {
    tabId: tab.id,
    add(folder, entries) {
      const holder = folderKey(folder);
      for (const info of entries) waiting.push(createRow(holder, info));
      timer ??= setTimeout(show, SHOW_INTERVAL);
    },
    finish: (error = null) => show({ state: error ? 'failed' : 'done', error }),
  };
}

/** For what has been deleted, moved or renamed. Results lose its rows, and a tab that is inside it finds out. */
export function noteGone(urls: readonly string[]): void {
  const gone = new Set(urls);
  for (const [key, listing] of Object.entries(useListings.getState())) {
    if (key.startsWith(KEY_PREFIX)) {
      useListings.setState({ [key]: { ...listing, rows: listing.rows.filter((row) => !gone.has(rowUrl(row))) } });
    } else if (lineageOf(key).some((folder) => gone.has(folder))) folderChanged(key);
  }
}
