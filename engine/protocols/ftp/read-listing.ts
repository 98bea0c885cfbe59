import { setImmediate as nextTurn } from 'node:timers/promises';
import { WherryError } from '../../../shared/errors.ts';
import { zoneConverter } from '../listing-time.ts';
import { type ListingBatch, type ListingFormat, ListingParser } from './listing/listing-parser.ts';
import { Received } from './listing/received.ts';
import { stepsInto } from './place.ts';
import { isAboutPath, refusal, replyError, statedCause } from './refusal.ts';
import { isUnknownCommand, type Reply } from './reply.ts';
import type { Task } from './task.ts';
import { sharing, type TransferOutcome, transfer } from './transfer.ts';

export type OnBatch = (batch: ListingBatch) => void;

/** Thrown where the folder to list cannot be entered, which leaves the cause to be found. */
export class FolderRefusal extends WherryError {
  readonly reply: Reply;

  constructor(reply: Reply, path: string) {
    const error = refusal(reply, path);
    super(error.code, error.toJSON());
    this.reply = reply;
  }
}

interface Listed {
  /** How many lines came, `.` and `..` among them. */
  readonly lines: number;
  readonly refused: Reply | null;
}

const VERBS: Readonly<Record<ListingFormat, string>> = { facts: 'MLSD', long: 'LIST', names: 'NLST' };
const HIDDEN_FILES_QUIRK = 'ftpListAll';
/** So many bytes are parsed between two turns of the event loop. */
const PARSING_STEP = 128 * 1024;
const LAST_LINE_END = 'last line end';
const NOTHING_TO_LIST = /no (such |matching )?files?|not found|is empty|no (data sets|members) found/i;

/** Lists from inside the folder, because servers take a path in the argument for a pattern or for options. */
export async function runListing(
  task: Task,
  path: string,
  format: ListingFormat,
  argument: string | undefined,
  onBatch: OnBatch,
  isRepeatable = false,
): Promise<Listed> {
  const { connection } = task;
  const { timeZone } = connection.site.options;
  const zone = timeZone === null ? null : zoneConverter(timeZone);
  const parser = new ListingParser({ format, charset: connection.charset, now: Date.now(), zone });
  const first = new Received();
  const fetch = (take: (bytes: Buffer) => Buffer): Promise<TransferOutcome> =>
    transfer(task, {
      folders: stepsInto(connection, path),
      command: { verb: VERBS[format], argument, transfer: sharing(task, isRepeatable) },
      async move(data) {
        for await (const chunk of data.chunks()) {
          const bytes = take(chunk);
          for (let start = 0; start < bytes.length; start += PARSING_STEP) {
            if (start > 0) await nextTurn();
            onBatch(parser.push(bytes.subarray(start, start + PARSING_STEP)));
          }
        }
        return 'ended';
      },
    });
  let outcome = await fetch((bytes) => first.add(bytes));
  // Either something on the way has cut the listing, or the server ends no last line. Asking again tells which.
  for (let had = first; outcome.kind === 'done' && had.endsInLine && !connection.server.lacks.has(LAST_LINE_END); ) {
    const again = new Received(had);
    outcome = await fetch((bytes) => again.add(bytes));
    if (outcome.kind !== 'done' || again.length < had.length) throw new WherryError('connectionLost');
    if (again.length === had.length) connection.server.lacks.add(LAST_LINE_END);
    had = again;
  }
  if (outcome.kind === 'unconfirmed') throw outcome.error;
  if (outcome.kind === 'refused') {
    if (outcome.step === 'folder') throw new FolderRefusal(outcome.reply, path);
    return { lines: 0, refused: outcome.reply };
  }
  onBatch(parser.end());
  // vsftpd, and servers that run ls, call it a success when the folder cannot be read.
  const denial = /failed to open directory/i.test(outcome.reply?.text ?? '') ? outcome.reply?.text : parser.denial;
  if (denial) throw new WherryError('permissionDenied', { detail: denial });
  if (/output truncated/i.test(outcome.reply?.text ?? '')) {
    const problem = { text: outcome.reply?.text ?? '', reason: 'The server cut the listing short.' };
    onBatch({ entries: [], problems: [problem] });
  }
  return { lines: parser.lineCount, refused: null };
}

/** The folder has been entered, so it is there: "no files" means that it is empty. Any other refusal is an error. */
function checkRefusal({ refused }: Listed, path: string): void {
  if (!refused) return;
  if (!isAboutPath(refused)) throw refusal(refused, path);
  if (statedCause(refused, path) !== 'permissionDenied' && NOTHING_TO_LIST.test(refused.text)) return;
  throw refused.code === 450 ? refusal(refused, path) : replyError('permissionDenied', refused);
}

/** Some servers hide dotfiles without `-a`, and others take `-a` for a name. */
export async function readLongListing(task: Task, path: string, onBatch: OnBatch): Promise<void> {
  const { site } = task.connection;
  const known = site.quirk(HIDDEN_FILES_QUIRK);
  if (known !== 'no') {
    const all = await runListing(task, path, 'long', '-a', onBatch);
    if (all.lines > 0) return site.rememberQuirk(HIDDEN_FILES_QUIRK, 'yes');
    const isPassing = all.refused !== null && all.refused.code < 500 && all.refused.code !== 450;
    if (isPassing || (known === 'yes' && !all.refused)) return checkRefusal(all, path);
  }
  const plain = await runListing(task, path, 'long', undefined, onBatch);
  if (plain.lines > 0 && known === undefined) site.rememberQuirk(HIDDEN_FILES_QUIRK, 'no');
  checkRefusal(plain, path);
}

export function listsFacts({ connection: { server } }: Task): boolean {
  return (server.offers('MLST') || server.offers('MLSD')) && !server.lacks.has('MLSD');
}

/** By MLSD where the server has it, and otherwise by LIST. */
export async function readListing(task: Task, path: string, onBatch: OnBatch): Promise<void> {
  if (listsFacts(task)) {
    const listed = await runListing(task, path, 'facts', undefined, onBatch);
    if (!listed.refused || !isUnknownCommand(listed.refused)) return checkRefusal(listed, path);
    task.connection.server.lacks.add('MLSD');
  }
  await readLongListing(task, path, onBatch);
}

/** Whether MLSD and MLST may show a link as what it leads to. Deleting such a "folder" would empty the link's target. */
export function mayHideLinks({ connection: { server } }: Task): boolean {
  return !server.showsLinks && (server.features?.get('MLST')?.includes('UNIX.') ?? false);
}
