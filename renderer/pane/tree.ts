import { useSyncExternalStore } from 'react';
import { opensAsFolder } from '../../shared/url-info.ts';
import { type Listing, NO_LISTING, useListings } from './listings.ts';
import { nameMatcher } from './name-pattern.ts';
import { sortRows } from './order.ts';
import { useRowMarker } from './row-marks.ts';
import { useWorkspace } from './store.ts';
import { type Row, rootListing, type Side, type Tab } from './tab.ts';

/** A tab's rows as they are shown: sorted, filtered, and with the open folders' rows in place. */
export interface Tree {
  readonly listing: Listing;
  readonly rows: readonly Row[];
  /** For each row: how many folders it lies below the top, its place among its siblings from 1, and their number. */
  readonly depths: readonly number[];
  readonly positions: readonly number[];
  readonly siblings: readonly number[];
  /** How many rows at the top are folders, files, and left out for being hidden. */
  readonly folderCount: number;
  readonly fileCount: number;
  readonly hiddenCount: number;
}

const latest = new Map<Side, { readonly inputs: readonly unknown[]; readonly tree: Tree }>();

export function treeOf(tab: Tab): Tree {
  const listings = useListings.getState();
  const root = rootListing(tab);
  const inputs = [
    tab.id,
    tab.sort,
    tab.filter,
    tab.expanded,
    tab.badAddress,
    useWorkspace.getState().showsHidden,
    useRowMarker.getState().marker?.hides && useRowMarker.getState().marker,
    root && listings[root],
    ...[...tab.expanded.values()].map((folder) => listings[folder]),
  ];
  const known = latest.get(tab.side);
  if (known?.inputs.every((input, index) => input === inputs[index])) return known.tree;
  const tree = build(tab, (root && !tab.badAddress && listings[root]) || NO_LISTING);
  latest.set(tab.side, { inputs, tree });
  return tree;
}

function build(tab: Tab, listing: Listing): Tree {
  const listings = useListings.getState();
  const showsHidden = useWorkspace.getState().showsHidden || tab.results !== null;
  const hides = useRowMarker.getState().marker?.hides;
  const matches = tab.filter.trim() === '' ? null : nameMatcher(tab.filter);
  const tree = { listing, folderCount: 0, fileCount: 0, hiddenCount: 0 };
  const rows: Row[] = [];
  const depths: number[] = [];
  const positions: number[] = [];
  const siblings: number[] = [];

  const addLevel = (level: Listing, depth: number): void => {
    const shown = sortRows(level.rows, tab.sort).filter((row) => {
      if (!showsHidden && row.info.name.startsWith('.')) {
        if (depth === 0) tree.hiddenCount++;
        return false;
      }
      return (!matches || tab.expanded.has(row.id) || matches(row.info.name)) && !hides?.(row, tab);
    });
    shown.forEach((row, index) => {
      rows.push(row);
      depths.push(depth);
      positions.push(index + 1);
      siblings.push(shown.length);
      const isFolder = opensAsFolder(row.info);
      if (depth === 0) tree[isFolder ? 'folderCount' : 'fileCount']++;
      const inner = isFolder ? listings[tab.expanded.get(row.id) ?? ''] : undefined;
      if (inner) addLevel(inner, depth + 1);
    });
  };
  addLevel(listing, 0);
  return { ...tree, rows, depths, positions, siblings };
}

function subscribe(listener: () => void): () => void {
  const stops = [useListings, useWorkspace, useRowMarker].map((store) => store.subscribe(listener));
  return () => {
    for (const stop of stops) stop();
  };
}

export function useTree(tab: Tab): Tree {
  return useSyncExternalStore(subscribe, () => treeOf(tab));
}

/** -1 where it is not shown. */
export function indexOfRow({ rows }: Tree, id: number | null): number {
  return id === null ? -1 : rows.findIndex((row) => row.id === id);
}
