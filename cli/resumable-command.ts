import { createHash } from 'node:crypto';
import { join } from 'node:path';
import { configFolder } from '../engine/storage/config-folder.ts';
import type { TransferItem } from '../engine/transfer/job-request.ts';
import { Journal } from '../engine/transfer/journal.ts';
import type { StoredJob } from '../engine/transfer/journal-format.ts';
import { newJob, TransferJob } from '../engine/transfer/transfer-job.ts';
import { WherryError } from '../shared/errors.ts';
import type { JobKind } from '../shared/snapshots.ts';
import type { Url } from '../shared/url.ts';
import type { CommandContext } from './command-context.ts';
import { followJob, settingsOf } from './follow-job.ts';
import { notice } from './terminal.ts';

export interface ResumableCommand {
  readonly kind: JobKind;
  readonly isFilesOnly?: boolean;
  /** The command's arguments, with their passwords. */
  readonly urls: readonly Url[];
  /** With `urls`, what makes two commands the same one. */
  readonly identity: unknown;
  /** `earlier` holds the items of the run that is being carried on. */
  readonly findItems: (earlier: readonly TransferItem[]) => Promise<TransferItem[]>;
}

/** Runs a job whose journal is named after the command, so that the same command again carries on with it. */
export async function runResumably(context: CommandContext, command: ResumableCommand): Promise<void> {
  const { session, flags } = context;
  const { kind, isFilesOnly, urls, identity } = command;
  const name = createHash('sha256')
    .update(JSON.stringify([identity, urls]))
    .digest('hex')
    .slice(0, 32);
  const journal = new Journal(join(configFolder(), 'commands'), name, notice);
  if (!(await journal.take())) {
    throw new WherryError('failed', { message: 'Another wherry is running this same command. Let it finish first.' });
  }
  try {
    const earlier = await journal.read();
    const items = await command.findItems(earlier?.items ?? []);
    if (items.length === 0) return;
    const stored = newJob({ kind, items, isFilesOnly, ...settingsOf(context) });
    journal.outdate();
    const options = { journal, retries: flags.retries };
    const job = new TransferJob(session, earlier ? carriedOver(earlier, stored) : stored, 'waiting', options);
    await followJob(job, flags);
    await job.close();
    if (!job.hasProgress) await journal.take().then(() => journal.remove());
  } finally {
    await journal.release();
  }
}

/** The items may have changed since, and so may the answer to conflicts. */
function carriedOver(earlier: StoredJob, job: StoredJob): StoredJob {
  const nameOf = ({ source, target }: TransferItem): string => `${source.safeHref} ${target.safeHref}`;
  const indexes = new Map(job.items.map((item, index) => [nameOf(item), index]));
  const moved = earlier.items.map((item) => indexes.get(nameOf(item)));
  for (const [key, record] of earlier.records) {
    const index = moved[Number.parseInt(key, 10)];
    const isStale = record.state === 'skipped' && earlier.onConflict !== job.onConflict;
    if (index !== undefined && !isStale) job.records.set(key.replace(/^\d+/, String(index)), record);
  }
  return { ...job, id: earlier.id };
}
