import type { Session } from '../../../engine/operations/session.ts';
import { Retries } from '../../../engine/transfer/retries.ts';
import { compareTrees, type FolderReader } from '../../../engine/transfer/sync/compare-trees.ts';
import type { Pair } from '../../../engine/transfer/sync/comparison.ts';
import { loadExcludes } from '../../../engine/transfer/sync/excludes.ts';
import { Matches } from '../../../engine/transfer/sync/matches.ts';
import { search } from '../../../engine/transfer/sync/search.ts';
import { packEntries } from '../../../shared/entry-batch.ts';
import { toWherryError } from '../../../shared/errors.ts';
import type { ComparedNames, FoundEntries } from '../../../shared/ipc/sync.ts';
import type { Shell } from '../feature.ts';
import { Feed } from './feed.ts';
import type { Tickets } from './tickets.ts';

/** Somebody is waiting, and would rather hear of a fault. */
export const RETRIES = 2;

function areFolders({ left, right }: Pair): boolean {
  return left?.type === 'directory' && right?.type === 'directory';
}

async function stream(
  send: Shell['send'],
  tickets: Tickets,
  ticket: number,
  feed: Pick<Feed<unknown>, 'flush'>,
  work: () => Promise<void>,
): Promise<void> {
  const error = await work().then(
    () => null,
    (thrown) => toWherryError(thrown).toJSON(),
  );
  feed.flush();
  tickets.cancel(ticket);
  send('sync.ended', { ticket, error });
}

export function serveComparing({ handle, send, notify }: Shell, session: Session, tickets: Tickets): void {
  handle('sync.compare', async ({ ticket, roots, showsHidden }) => {
    const signal = tickets.open(ticket);
    const feed = new Feed<ComparedNames>((items) => send('sync.compared', { ticket, items }));
    const readerOf =
      (path: string): FolderReader =>
      async ({ pairs, errors, problems }, enter) => {
        const error = (errors.left ?? errors.right ?? problems[0])?.toJSON() ?? null;
        await feed.add(pairs, (slice) => ({
          path,
          names: slice.map(({ name }) => name),
          differences: slice.map((pair) => (areFolders(pair) ? 'folders' : pair.difference)),
          error,
        }));
        for (const pair of pairs) if (areFolders(pair)) enter(pair, readerOf(pair.path));
      };
    const scope = {
      isExcluded: await loadExcludes(showsHidden ? [] : ['.*']),
      isWanted: () => true,
      target: null,
      ignoresExtras: false,
      mayBeMissing: [],
    };
    await stream(send, tickets, ticket, feed, async () => {
      await compareTrees(
        { session, signal, roots, ...scope, reads: 'never', matches: new Matches(notify), retries: RETRIES },
        readerOf(''),
      );
    });
  });
}

export function serveSearching({ handle, send }: Shell, session: Session, tickets: Tickets): void {
  handle('sync.search', async ({ ticket, root, query }) => {
    const signal = tickets.open(ticket);
    const retries = new Retries(session, RETRIES);
    let count = 0;
    const feed = new Feed<FoundEntries>((items) => {
      send('sync.found', { ticket, items });
      send('sync.progress', { ticket, count });
    });
    const folders = search(session, root, query, {
      signal,
      attempt: (read) => retries.attempt(() => read(signal), { signal }),
    });
    await stream(send, tickets, ticket, feed, async () => {
      for await (const { url, found, error } of folders) {
        count++;
        if (found.length === 0 && !error) feed.tick();
        else await feed.add(found, (slice) => ({ folder: url.safeHref, batch: packEntries(slice), error }));
      }
    });
  });
}
