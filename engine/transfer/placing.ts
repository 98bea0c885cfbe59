import { hasCode, toWherryError, WherryError } from '../../shared/errors.ts';
import type { Url } from '../../shared/url.ts';
import { statIfPresent } from '../operations/folders.ts';
import type { Session } from '../operations/session.ts';
import { type CopyContext, type FileCopy, isRefusal, unlessRefused } from './file-copy.ts';
import type { Ledger } from './ledger.ts';
import { workingUrl } from './partial-name.ts';

/**
 * Asks by renaming a name that does not exist. A drop box allows no deleting either, so finding out with a real file
 * would leave that file there for ever.
 */
export function seemsToRename(context: CopyContext, folder: Url): boolean | Promise<boolean> {
  const { session, signal, ledger, renaming } = context;
  if (session.facts(folder).isLocal) return true;
  let answer = renaming.get(folder.origin);
  if (!answer) {
    const name = (end: string): Url => workingUrl(folder.child(end), 'marker', ledger.jobId);
    answer = session.run('rename', name('from'), { to: name('to'), replace: true }, { signal }).then(
      () => true,
      (error) => !hasCode(error, 'permissionDenied', 'unsupported'),
    );
    renaming.set(folder.origin, answer);
  }
  return answer;
}

/** Gives `from` the file's name, replacing what is there if the job may. */
export async function renameIntoPlace(context: CopyContext, file: FileCopy, from: Url): Promise<void> {
  const { ledger } = context;
  const wasPlacing = ledger.begun(file.key)?.isPlacing;
  ledger.amend(file.key, { isPlacing: true });
  try {
    await takeName(context, file, from);
  } catch (thrown) {
    if (isRefusal(toWherryError(thrown))) ledger.amend(file.key, { isPlacing: wasPlacing });
    throw thrown;
  }
}

async function takeName(context: CopyContext, file: FileCopy, from: Url): Promise<void> {
  const { session, signal, ledger } = context;
  const { target } = file;
  const rename = (url: Url, to: Url, replace: boolean): PromiseLike<void> =>
    session.run('rename', url, { to, replace }, { signal });
  try {
    return await rename(from, target, file.existing !== null);
  } catch (thrown) {
    const mayBeInTheWay = file.existing !== null && !session.facts(target).isLocal && isRefusal(toWherryError(thrown));
    if (!mayBeInTheWay || hasCode(thrown, 'notFound', 'crossDevice', 'isADirectory')) throw thrown;
  }
  // Some servers never rename onto an existing file.
  const old = workingUrl(target, 'old', ledger.jobId);
  await tryToRemove(context, old);
  await rename(target, old, false);
  try {
    await rename(from, target, false);
  } catch (thrown) {
    await settleOld(session, old, target).catch(() => context.note(`The old file is kept as ${old.displayText}.`));
    throw thrown;
  }
  context.note('The server cannot replace a file in one step, so each old one was moved aside for a moment first.');
  await tryToRemove(context, old);
}

/** A file that was moved aside goes back if nothing has taken its place, and is deleted otherwise. */
async function settleOld(session: Session, old: Url, target: Url, signal?: AbortSignal): Promise<void> {
  if (!(await statIfPresent(session, old, { signal }))) return;
  if (await statIfPresent(session, target, { signal })) await session.run('remove', old, {}, { signal });
  else await session.run('rename', old, { to: target, replace: false }, { signal });
}

/** Removes one of the job's own files. Gives the target's refusal, or null if the file is gone or never was there. */
export async function tryToRemove(
  { session, signal }: Pick<CopyContext, 'session' | 'signal'>,
  url: Url,
): Promise<WherryError | null> {
  const removal = session.run('remove', url, { isDirectory: false }, { signal });
  await unlessRefused(removal);
  return removal.errorCode === 'notFound' ? null : removal.error;
}

/** Removes whatever an unfinished copy has left beside `target`. */
export async function clearLeftovers(
  { session, ledger, signal }: { session: Session; ledger: Ledger; signal: AbortSignal },
  key: string,
  target: Url,
): Promise<void> {
  if (!session.supportedOperations(target).includes('rename')) return;
  const partial = workingUrl(target, 'partial', ledger.jobId);
  const refusal = await tryToRemove({ session, signal }, partial);
  if (refusal && (await unlessRefused(statIfPresent(session, partial, { signal })))) throw refusal;
  if (!ledger.begun(key)?.mayReplace || session.facts(target).isLocal) return;
  await unlessRefused(settleOld(session, workingUrl(target, 'old', ledger.jobId), target, signal));
}

/** Whether two folders are one, reached by two addresses: something made in `target` shows up in `source`. */
export async function isSameFolder(context: CopyContext, source: Url, target: Url): Promise<boolean> {
  // A server that only takes uploads would keep the marker for ever.
  if (!(await seemsToRename(context, target)) && context.session.supportedOperations(source).includes('rename')) {
    const answer = await markerShows(context, target, source);
    if (answer !== null || !context.isMove) return answer ?? false;
  }
  return (await markerShows(context, source, target)) ?? false;
}

/** Null where `target` takes no marker. */
async function markerShows(context: CopyContext, source: Url, target: Url): Promise<boolean | null> {
  const { session, signal, ledger } = context;
  const marker = workingUrl(target.child('probe'), 'marker', ledger.jobId + source.safeHref);
  if (!(await unlessRefused(session.run('put', marker, { source: Buffer.from('.'), size: 1 }, { signal })))) {
    return null;
  }
  try {
    return await showsUpIn(context, source, marker);
  } finally {
    await unlessRefused(session.run('remove', marker, { isDirectory: false }, {}));
  }
}

export async function showsUpIn({ session, signal }: CopyContext, folder: Url, made: Url): Promise<boolean> {
  return !!(await unlessRefused(statIfPresent(session, folder.child(made.baseName), { signal })));
}

export function sameFile(url: Url): WherryError {
  return new WherryError('sameFile', { url });
}
