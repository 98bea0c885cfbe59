import { useSyncExternalStore } from 'react';
import { type Listing, NO_LISTING, useListings } from './listings.ts';
import { nameMatcher } from './name-pattern.ts';
import { countFolders, sortRows } from './order.ts';
import { useRowMarker } from './row-marks.ts';
import { useWorkspace } from './store.ts';
import { type Row, rootListing, type Side, type Tab } from './tab.ts';

/** A tab's rows as they are shown: sorted, filtered, and with the open folders' rows in place. */
export interface Tree {
  readonly listing: Listing;
  readonly rows: readonly Row[];
  /** For each row: how many folders it lies below the top, its place among its siblings from 1, and their number. */
  readonly depths: Uint32Array;
  readonly positions: Uint32Array;
  readonly siblings: Uint32Array;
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

/** Rows that follow each other in the tree and in their folder. */
interface Run {
  readonly level: readonly Row[];
  readonly from: number;
  readonly to: number;
  readonly depth: number;
}

const unhidden = new WeakMap<readonly Row[], readonly Row[]>();

function withoutHidden(rows: readonly Row[]): readonly Row[] {
  const shown = unhidden.get(rows) ?? rows.filter(({ info }) => !info.name.startsWith('.'));
  unhidden.set(rows, shown);
  return shown;
}

/** Reading every row of a huge folder is what takes the time, so files are read only where a filter asks. */
function build(tab: Tab, listing: Listing): Tree {
  const listings = useListings.getState();
  const showsHidden = useWorkspace.getState().showsHidden || tab.results !== null;
  const hides = useRowMarker.getState().marker?.hides;
  const matches = tab.filter.trim() === '' ? null : nameMatcher(tab.filter);
  const passes = (row: Row): boolean =>
    (!matches || matches(row.info.name) || tab.expanded.has(row.id)) && !hides?.(row, tab);
  const candidates = ({ rows }: Listing): readonly Row[] => (showsHidden ? rows : withoutHidden(rows));
  const runs: Run[] = [];

  const addLevel = (folder: Listing, depth: number): readonly Row[] => {
    const sorted = sortRows(candidates(folder), tab.sort);
    const level = matches || hides ? sorted.filter(passes) : sorted;
    let from = 0;
    for (let at = 0, end = tab.expanded.size > 0 ? countFolders(level) : 0; at < end; at++) {
      const inner = listings[tab.expanded.get((level[at] as Row).id) ?? ''];
      if (!inner) continue;
      runs.push({ level, from, to: at + 1, depth });
      addLevel(inner, depth + 1);
      from = at + 1;
    }
    runs.push({ level, from, to: level.length, depth });
    return level;
  };
  const top = addLevel(listing, 0);
  const folderCount = countFolders(top);
  const hiddenCount = listing.rows.length - candidates(listing).length;
  return { listing, folderCount, fileCount: top.length - folderCount, hiddenCount, ...joinRuns(runs) };
}

function joinRuns(runs: readonly Run[]): Pick<Tree, 'rows' | 'depths' | 'positions' | 'siblings'> {
  const rows = ([] as Row[]).concat(...runs.map(({ level, from, to }) => level.slice(from, to)));
  const column = (): Uint32Array => new Uint32Array(rows.length);
  const [depths, positions, siblings] = [column(), column(), column()];
  let at = 0;
  for (const { level, from, to, depth } of runs) {
    depths.fill(depth, at, at + to - from);
    siblings.fill(level.length, at, at + to - from);
    for (let position = from + 1; position <= to; position++) positions[at++] = position;
  }
  return { rows, depths, positions, siblings };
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

/** -1 where it is not shown. The search spreads out from `near`. */
export function indexOfRow({ rows }: Tree, id: number | null, near = 0): number {
  if (id === null) return -1;
  for (let below = near, above = near - 1; below < rows.length || above >= 0; below++, above--) {
    if (below < rows.length && rows[below]?.id === id) return below;
    if (above >= 0 && rows[above]?.id === id) return above;
  }
  return -1;
}
