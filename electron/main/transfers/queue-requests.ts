import { setImmediate } from 'node:timers/promises';
import type { TransferItem } from '../../../engine/transfer/job-request.ts';
import type { TransferJob } from '../../../engine/transfer/transfer-job.ts';
import type { TransferQueue } from '../../../engine/transfer/transfer-queue.ts';
import { WherryError } from '../../../shared/errors.ts';
import type { FilePage, FileQuery } from '../../../shared/ipc/transfers.ts';
import { transferProblem } from '../../../shared/transfer-check.ts';
import { Url } from '../../../shared/url.ts';
import type { Shell } from '../feature.ts';
import { settings } from '../sites/settings.ts';
import { QueueFeed } from './queue-feed.ts';

/** Parsing a huge selection in one go would hold up the process. */
const ITEMS_AT_ONCE = 1000;

async function itemsOf(kind: 'copy' | 'move', sources: readonly string[], folder: Url): Promise<TransferItem[]> {
  const items: TransferItem[] = [];
  for (const text of sources) {
    const source = new Url(text);
    if (source.problem) throw new WherryError('invalidUrl', { message: source.problem });
    const message = transferProblem(source, folder, kind);
    if (message) throw new WherryError('invalidArgument', { message, url: source });
    // A site's root has no name of its own.
    items.push({ source, target: folder.child(source.baseName || source.host) });
    if (items.length % ITEMS_AT_ONCE === 0) await setImmediate();
  }
  return items;
}

/** Answers the page's requests about the queue, and keeps it told of changes. */
export function serveQueue({ handle, send }: Shell, queue: TransferQueue): void {
  const jobOf = (id: string): TransferJob => {
    const job = queue.find(id);
    if (!job) throw new WherryError('notFound', { message: 'This transfer is no longer in the list.' });
    return job;
  };
  const readPage = (query: FileQuery): FilePage => {
    const { id, list, offset, count } = query;
    return { id, list, offset, count, ...(queue.find(id)?.[list](offset, count) ?? { total: 0, files: [] }) };
  };
  const feed = new QueueFeed(readPage, (change) => send('transfers.changed', change));
  queue.on('changed', (jobs) => feed.tell(jobs));
  queue.on('finished', (job) => send('transfers.finished', job));

  handle('transfers.follow', () => {
    const jobs = queue.jobs.map((job) => job.snapshot());
    feed.restart(jobs);
    return jobs.filter(({ state }) => state === 'paused').length;
  });
  handle('transfers.run', async ({ kind, sources, targetFolder, onConflict }) => {
    const items = await itemsOf(kind, sources, targetFolder);
    const { verify, onConflict: usual } = settings.value;
    return queue.add({ kind, items, onConflict: onConflict ?? usual, verify }).finished;
  });
  handle('transfers.act', ({ id, action }) => (action === 'remove' ? queue.remove(id) : jobOf(id)[action]()));
  handle('transfers.actOnAll', (action) => queue[action]());
  handle('transfers.moveBefore', ({ id, before }) => queue.moveBefore(id, before));
  handle('transfers.limit', ({ id, limit }) => {
    jobOf(id).limit = limit;
  });
  handle('transfers.files', readPage);
  handle('transfers.watchFiles', (query) => feed.watch(query));
}
