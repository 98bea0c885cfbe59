import { create } from 'zustand';
import type { FolderSize } from '../../shared/ipc/panes.ts';
import { displayName } from '../../shared/names.ts';
import { call } from '../bridge.ts';
import { formatCount, formatSize } from '../format.ts';
import { announce, showError } from '../shell/notices.ts';
import { nextTicket, useListings } from './listings.ts';
import { type Row, rowUrl } from './tab.ts';

interface Measurement {
  readonly row: Row;
  readonly ticket: number;
  /** Null while the folder is being measured. */
  readonly size: FolderSize | null;
}

/** By the ids of the folders' rows. */
export type FolderSizes = ReadonlyMap<number, Measurement>;

export const useFolderSizes = create<FolderSizes>(() => new Map());

function isWanted(row: Row, ticket: number): boolean {
  return useFolderSizes.getState().get(row.id)?.ticket === ticket;
}

/** One after another, because each walk lists several folders at once. */
export async function measureFolders(rows: readonly Row[]): Promise<void> {
  const ids = new Set(rows.map(({ id }) => id));
  const measurements = rows.map((row): Measurement => ({ row, ticket: nextTicket(), size: null }));
  forgetFolderSizes(({ id }) => ids.has(id));
  useFolderSizes.setState(
    (sizes) => new Map([...sizes, ...measurements.map((one) => [one.row.id, one] as const)]),
    true,
  );
  for (const { row, ticket } of measurements) {
    if (!isWanted(row, ticket)) continue;
    try {
      const size = await call('pane.folderSize', { ticket, url: rowUrl(row) });
      if (!isWanted(row, ticket)) continue;
      useFolderSizes.setState((sizes) => new Map(sizes).set(row.id, { row, ticket, size }), true);
      announce(`${displayName(row.info.name)}: ${formatSize(size.bytes)} in ${formatCount(size.files, 'file')}`);
    } catch (thrown) {
      if (isWanted(row, ticket)) forgetFolderSizes(({ id }) => id === row.id);
      showError(thrown);
    }
  }
}

/** Stops those that are still being measured. */
export function forgetFolderSizes(isStale: (row: Row) => boolean): void {
  const sizes = useFolderSizes.getState();
  const stale = [...sizes.values()].filter(({ row }) => isStale(row));
  if (stale.length === 0) return;
  const kept = new Map(sizes);
  for (const { row, ticket, size } of stale) {
    kept.delete(row.id);
    if (size === null) call('pane.cancel', ticket).catch(showError);
  }
  useFolderSizes.setState(kept, true);
}

export function forgetUnlistedSizes(resultRoots: readonly string[]): void {
  const listings = useListings.getState();
  forgetFolderSizes(({ folder }) => !(folder in listings) && !resultRoots.some((root) => folder.startsWith(root)));
}
