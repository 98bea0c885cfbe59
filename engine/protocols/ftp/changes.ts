import { WherryError } from '../../../shared/errors.ts';
import { explain, lookAt } from './explain.ts';
import { askAbout, askAt, pathOf, placeOf, splitPath } from './place.ts';
import { readListing } from './read-listing.ts';
import { isAboutPath, refusal, replyError, statedCause } from './refusal.ts';
import { isSuccess, type Reply } from './reply.ts';
import type { Task } from './task.ts';

export async function makeFolder(task: Task<'mkdir'>): Promise<void> {
  const reply = await askAbout(task.connection, 'MKD', task.path);
  if (isSuccess(reply)) return;
  // Even after a lost connection an existing folder is reported: it may hold files that a caller must not overwrite.
  throw await explain(task, reply, 'claim');
}

export async function remove(task: Task<'remove'>): Promise<void> {
  const { connection, path } = task;
  const { isDirectory } = task.operation.request;
  let reply = await askAbout(connection, isDirectory ? 'RMD' : 'DELE', path);
  if (isSuccess(reply)) return;
  if (!isAboutPath(reply)) throw refusal(reply, path);
  if (statedCause(reply, path) === 'notEmpty') throw replyError('notEmpty', reply);
  const found = await lookAt(task, path, false);
  if (found === null && task.isRepeat) return;
  if (found === null) throw replyError('notFound', reply);
  const isFolder = found !== 'hidden' && found.type === 'directory';
  if (isFolder && isDirectory === false) throw replyError('isADirectory', reply);
  if (!isFolder && isDirectory && found !== 'hidden') throw replyError('notADirectory', reply);
  if (isFolder && !isDirectory) reply = await askAbout(connection, 'RMD', path);
  if (isSuccess(reply)) return;
  const stated = statedCause(reply, path);
  if (stated || reply.code === 450) throw refusal(reply, path);
  throw replyError(isFolder && (await holdsAnything(task)) ? 'notEmpty' : 'permissionDenied', reply);
}

async function holdsAnything(task: Task): Promise<boolean> {
  let count = 0;
  await readListing(task, task.path, ({ entries, problems }) => {
    count += entries.length + problems.length;
  });
  return count > 0;
}

export async function rename(task: Task<'rename'>): Promise<void> {
  const { connection, path } = task;
  const to = pathOf(connection, task.operation.request.to);
  const isByPath = connection.home.startsWith('/') || !path.startsWith('/~/');
  if (!isByPath && splitPath(path).parent !== splitPath(to).parent) {
    throw new WherryError('crossDevice', { message: 'This server can rename only within a folder.' });
  }
  const place = isByPath ? { folders: [], argument: path } : placeOf(connection, path);
  const [from, onto] = (await askAt(connection, place, [
    { verb: 'RNFR', argument: place.argument },
    { verb: 'RNTO', argument: isByPath ? to : splitPath(to).name },
  ])) as [Reply, Reply];
  if (from.code === 350 && isSuccess(onto)) return;
  if (from.code !== 350) {
    const error = await explain(task, from, 'change');
    // The try whose answer was lost has done it.
    if (task.isRepeat && error.code === 'notFound' && (await lookAt(task, to, false))) return;
    throw error;
  }
  if (/cross-device|different (disk|file ?system)/i.test(onto.text)) throw replyError('crossDevice', onto);
  // Some servers accept any name in RNFR.
  if (isAboutPath(onto) && (await lookAt(task, path, false)) === null) {
    if (task.isRepeat && (await lookAt(task, to, false))) return;
    throw replyError('notFound', onto);
  }
  throw await explain({ ...task, path: to }, onto, 'claim');
}
