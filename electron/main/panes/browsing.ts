import type { Session } from '../../../engine/operations/session.ts';
import { walk } from '../../../engine/operations/walk.ts';
import { UrlOperator } from '../../../engine/url-operator.ts';
import type { FolderSize } from '../../../shared/ipc/panes.ts';
import type { Url } from '../../../shared/url.ts';
import { opensAsFolder } from '../../../shared/url-info.ts';
import type { Shell } from '../feature.ts';
import { feedListing } from './listing-feed.ts';

const BROWSING = { lane: 'browse' } as const;

/** Serves the requests that only read. */
export function serveBrowsing({ handle, send }: Shell, session: Session, beforeListing: () => void): void {
  const stops = new Map<number, () => void>();
  const cancellable = async <Result>(ticket: number, stop: () => void, work: Promise<Result>): Promise<Result> => {
    stops.set(ticket, stop);
    try {
      return await work;
    } finally {
      stops.delete(ticket);
    }
  };

  handle('pane.cancel', (ticket) => stops.get(ticket)?.());
  handle('pane.list', ({ ticket, url, isAutomatic }) => {
    beforeListing();
    // A folder that refreshes itself would flood the list of operations.
    const listing = isAutomatic
      ? session.run('listChildren', url, {}, BROWSING)
      : new UrlOperator(url, { session }).listChildren();
    return cancellable(ticket, () => listing.stop(), feedListing(send, ticket, listing));
  });
  handle('pane.folderSize', ({ ticket, url }) => {
    const controller = new AbortController();
    return cancellable(ticket, () => controller.abort(), measure(session, url, controller.signal));
  });
  handle('pane.folderNames', (folder) => folderNames(session, folder));
  handle('pane.operations', (url) => [...session.supportedOperations(url)]);
  // The status line then shows no figure, and the folder's own listing tells of any fault.
  handle('pane.freeSpace', (url) => session.run('freeSpace', url, {}, BROWSING).catch(() => null));
}

async function measure(session: Session, root: Url, signal: AbortSignal): Promise<FolderSize> {
  const total = { bytes: 0, files: 0, isExact: true };
  for await (const { path, children, problems, error } of walk(session, root, { signal })) {
    if (error && path === '') throw error;
    if (error || problems.length > 0) total.isExact = false;
    for (const { type, size, sizeIsEstimate } of children) {
      if (type !== 'file') continue;
      total.files++;
      total.bytes += size ?? 0;
      if (size === null || sizeIsEstimate) total.isExact = false;
    }
  }
  return total;
}

async function folderNames(session: Session, folder: Url): Promise<string[]> {
  // Half a typed path often names no folder.
  const children = await session.run('listChildren', folder, {}, BROWSING).catch(() => []);
  return children
    .filter(opensAsFolder)
    .map(({ name }) => name)
    .sort();
}
