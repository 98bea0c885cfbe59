import type { TransferItem } from '../engine/transfer/job-request.ts';
import type { StoredJob } from '../engine/transfer/journal-format.ts';
import type { FileRecord } from '../engine/transfer/ledger.ts';
import { newJob, TransferJob } from '../engine/transfer/transfer-job.ts';
import { WherryError } from '../shared/errors.ts';
import type { JobKind } from '../shared/snapshots.ts';
import type { Url } from '../shared/url.ts';
import type { CommandContext } from './command-context.ts';
import { dropAbandonedJournals, journalOf } from './command-journals.ts';
import { followJob, settingsOf } from './follow-job.ts';
import { notice } from './terminal.ts';

export interface ResumableCommand {
  readonly kind: JobKind;
  readonly isFilesOnly?: boolean;
  /** The command's arguments, with their passwords. */
  readonly urls: readonly Url[];
  /** With `urls`, what makes two commands the same one. */
  readonly identity: unknown;
  /** `earlier` is the run that is being carried on. */
  readonly findItems: (earlier: StoredJob | null) => Promise<TransferItem[]>;
}

/**
 * Runs a job whose journal is named after the command, so that the same command again carries on with it. Null where
 * there was nothing to do.
 */
export async function runResumably(context: CommandContext, command: ResumableCommand): Promise<TransferJob | null> {
  const { session, flags } = context;
  const { kind, isFilesOnly, urls, identity } = command;
  const journal = journalOf([identity, urls]);
  if (!(await journal.take())) {
    throw new WherryError('failed', { message: 'Another wherry is running this same command. Let it finish first.' });
  }
  try {
    const earlier = await journal.read();
    const items = await command.findItems(earlier);
    const moved = earlier ? placesIn(items, earlier) : [];
    if (earlier) await clearDropped(context, earlier, moved, urls);
    if (items.length === 0) {
      await journal.remove();
      return null;
    }
    const stored = newJob({ kind, items, isFilesOnly, ...settingsOf(context) });
    journal.outdate();
    const options = { journal, retries: flags.retries };
    const job = new TransferJob(session, earlier ? carriedOver(earlier, stored, moved) : stored, 'waiting', options);
    await followJob(job, flags);
    await job.close();
    if (!job.hasProgress) await journal.take().then(() => journal.remove());
    if (job.state === 'done') await dropAbandonedJournals();
    return job;
  } finally {
    await journal.release();
  }
}

type Places = readonly (number | undefined)[];

/** Where each earlier item is among the present ones. */
function placesIn(items: readonly TransferItem[], earlier: StoredJob): Places {
  const nameOf = ({ source, target }: TransferItem): string => `${source.safeHref} ${target.safeHref}`;
  const indexes = new Map(
    items.map((item, index) => [nameOf(item), item.step?.action === 'remove' ? undefined : index]),
  );
  return earlier.items.map((item) => indexes.get(nameOf(item)));
}

/** Removes the partial files of items that are no longer wanted. */
async function clearDropped(
  context: CommandContext,
  earlier: StoredJob,
  moved: Places,
  urls: readonly Url[],
): Promise<void> {
  const dropped = [...earlier.records].filter(
    ([key, { state }]) => state === 'begun' && moved[Number.parseInt(key, 10)] === undefined,
  );
  if (dropped.length === 0) return;
  // A journal holds no passwords.
  for (const { target } of earlier.items)
    target.password = urls.findLast(({ origin }) => origin === target.origin)?.password ?? '';
  const job = new TransferJob(context.session, { ...earlier, records: new Map(dropped) }, 'paused');
  job.stop();
  for (const note of (await job.finished).notes) notice(note);
}

/** The items may have changed since, and so may the answer to conflicts. */
function carriedOver(earlier: StoredJob, job: StoredJob, moved: Places): StoredJob {
  for (const [key, record] of earlier.records) {
    const index = moved[Number.parseInt(key, 10)];
    const kept = stillHolding(record, earlier, job);
    // A new plan knows better what is left to do.
    const isReplanned = job.kind === 'sync' && record.state !== 'begun';
    if (index !== undefined && kept && !isReplanned) job.records.set(key.replace(/^\d+/, String(index)), kept);
  }
  return { ...job, id: earlier.id };
}

/** A skip is judged afresh, since either file may have changed. So is what was done under other flags. */
function stillHolding(record: FileRecord, earlier: StoredJob, job: StoredJob): FileRecord | null {
  if (record.state === 'skipped') return null;
  if (record.state === 'begun' && earlier.onConflict !== job.onConflict) return { ...record, replaces: undefined };
  if (record.state !== 'done' || job.kind === 'move' || !job.verify || earlier.verify) return record;
  return { state: 'begun', path: record.path, size: record.source.size, mayReplace: false, isPlacing: true };
}
