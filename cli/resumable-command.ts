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
  /** Not called when an earlier run is carried on: a target folder that it made would now change the answer. */
  readonly findItems: () => Promise<TransferItem[]>;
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
    const items = earlier ? withPasswords(earlier, urls) : await command.findItems();
    if (items.length === 0) return;
    const request = { kind, items, isFilesOnly, ...settingsOf(context) };
    const job = new TransferJob(session, earlier ? { ...earlier, ...request } : newJob(request), 'waiting', {
      journal,
      retries: flags.retries,
    });
    await followJob(job, flags);
    await job.close();
    if (!job.hasProgress) await journal.take().then(() => journal.remove());
  } finally {
    await journal.release();
  }
}

function withPasswords({ items }: StoredJob, urls: readonly Url[]): readonly TransferItem[] {
  const passwords = new Map(urls.filter((url) => url.hasPassword).map((url) => [url.origin, url.password]));
  for (const { source, target } of items) {
    for (const url of [source, target]) url.password = passwords.get(url.origin) ?? '';
  }
  return items;
}
