import { createHash } from 'node:crypto';
import { stat, utimes } from 'node:fs/promises';
import { join } from 'node:path';
import { configFolder } from '../engine/storage/config-folder.ts';
import { isSystemError } from '../engine/storage/private-files.ts';
import { urlOfKey } from '../engine/transfer/job-request.ts';
import { Journal } from '../engine/transfer/journal.ts';
import type { StoredJob } from '../engine/transfer/journal-format.ts';
import { describeError, hasCode, toWherryError } from '../shared/errors.ts';
import { notice } from './terminal.ts';

const KEEPING_TIME = 30 * 86_400_000;

function journalFolder(): string {
  return join(configFolder(), 'commands');
}

/** Equal commands have one journal. */
export function journalOf(command: unknown): Journal {
  const name = createHash('sha256').update(JSON.stringify(command)).digest('hex').slice(0, 32);
  return new Journal(journalFolder(), name, notice);
}

/** A server's old file may have been moved aside, or a file half written under its real name. Only a rerun mends those. */
function mayOweRepair({ items, records }: StoredJob): boolean {
  return [...records].some(
    ([key, record]) =>
      record.state === 'begun' && record.mayReplace && (record.isDirect || !urlOfKey(items, key, 'target').isLocalFile),
  );
}

async function dropIfAbandoned(journal: Journal): Promise<void> {
  try {
    const now = new Date();
    if (now.getTime() - (await stat(journal.path)).mtimeMs < KEEPING_TIME || !(await journal.take())) return;
    const job = await journal.read();
    // The new time spares every command until then from reading it.
    if (job && mayOweRepair(job)) await utimes(journal.path, now, now);
    else await journal.remove();
  } catch (thrown) {
    // Its command has just finished, or it is a newer Wherry's.
    if (!isSystemError(thrown, 'ENOENT') && !hasCode(thrown, 'damagedFile')) throw thrown;
  } finally {
    await journal.release();
  }
}

/** Deletes the journals of commands that nobody has run again for long. It touches no source, target or partial file. */
export async function dropAbandonedJournals(): Promise<void> {
  const folder = journalFolder();
  try {
    for (const name of await Journal.namesIn(folder)) await dropIfAbandoned(new Journal(folder, name, notice));
  } catch (thrown) {
    notice(`Old journals could not be cleared away. ${describeError(toWherryError(thrown))}`);
  }
}
