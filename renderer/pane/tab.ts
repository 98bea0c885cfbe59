import type { ErrorData } from '../../shared/errors.ts';
import type { Sort } from '../../shared/ipc/panes.ts';
import { encodePath } from '../../shared/percent-encoding.ts';
import { Url } from '../../shared/url.ts';
import type { UrlInfo } from '../../shared/url-info.ts';
import { RowSet } from './row-set.ts';

export type Side = 'left' | 'right';
export const SIDES: readonly Side[] = ['left', 'right'];

/** One entry of a listing. */
export interface Row {
  /** Stays the same when its folder is listed again. */
  readonly id: number;
  /** The `folderKey` of the folder that holds it. */
  readonly folder: string;
  readonly info: UrlInfo;
  /** Orders rows by name, with folders first, under a plain `<`. */
  readonly sortKey: string;
}

export interface Tab {
  readonly id: number;
  readonly side: Side;
  /** A `folderKey`. Without one the tab shows the connect form. */
  readonly url: string | null;
  /** Shown in place of the folder's listing: rows from anywhere below it. */
  readonly results: { readonly title: string; readonly listing: string } | null;
  /** What was typed as an address and could not be opened. */
  readonly badAddress: { readonly text: string; readonly error: ErrorData } | null;
  readonly back: readonly string[];
  readonly forward: readonly string[];
  readonly sort: Sort;
  readonly filter: string;
  /** The open folders' URLs, by the ids of their rows. */
  readonly expanded: ReadonlyMap<number, string>;
  readonly selection: RowSet;
  /** The selection was made Commander's way, so moving the cursor leaves it alone. */
  readonly isMarking: boolean;
  readonly cursor: number | null;
  /** Where a range starts. */
  readonly anchor: number | null;
  /** The entry to select once it is listed. */
  readonly wanted: { readonly folder: string; readonly name: string } | null;
}

/** What a tab forgets when it goes to another folder. */
export const FRESH_VIEW = {
  results: null,
  badAddress: null,
  filter: '',
  expanded: new Map<number, string>(),
  selection: new RowSet(),
  isMarking: false,
  cursor: null,
  anchor: null,
  wanted: null,
} as const satisfies Partial<Tab>;

let lastId = 0;

export function createTab(side: Side, url: string | null, sort: Sort = { by: 'name', descending: false }): Tab {
  return { ...FRESH_VIEW, id: ++lastId, side, url, back: [], forward: [], sort };
}

/** The key of the listing at the top of the tab's tree. */
export function rootListing(tab: Tab): string | null {
  return tab.results?.listing ?? tab.url;
}

export function rowUrl({ folder, info }: Row): string {
  // Parsing the folder for each of 100,000 selected rows would stall the window.
  if (folder.includes('?')) return new Url(folder).child(info.name).safeHref;
  return `${folder}${folder.endsWith('/') ? '' : '/'}${encodePath(info.name)}`;
}
