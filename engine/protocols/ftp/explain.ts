import { type ErrorCode, hasCode, type WherryError } from '../../../shared/errors.ts';
import { opensAsFolder, type UrlInfo } from '../../../shared/url-info.ts';
import { splitPath } from './place.ts';
import { isAboutPath, refusal, replyError, statedCause } from './refusal.ts';
import type { Reply } from './reply.ts';
import { statPath } from './stat.ts';
import type { Task } from './task.ts';

/** What the refused command was to do with its path. */
export type Purpose = 'read' | 'enter' | 'create' | 'claim' | 'change';

/** Null where the path is missing, and `hidden` where the server will not say. */
export async function lookAt(task: Task, path: string, follow: boolean): Promise<UrlInfo | 'hidden' | null> {
  try {
    return await statPath(task, path, follow);
  } catch (thrown) {
    if (hasCode(thrown, 'notFound', 'notADirectory')) return null;
    if (hasCode(thrown, 'permissionDenied', 'incompleteListing', 'unsupported', 'failed')) return 'hidden';
    throw thrown;
  }
}

/** Finds out why the server refused. vsftpd, for one, says only that the command failed. */
export async function explain(task: Task, reply: Reply, purpose: Purpose, doubtsWords = false): Promise<WherryError> {
  const { path } = task;
  const stated = doubtsWords ? null : statedCause(reply, path);
  const isClear = stated !== null && !(stated === 'notFound' && (purpose === 'enter' || purpose === 'read'));
  if (!isAboutPath(reply) || isClear || (reply.code === 450 && stated === null)) return refusal(reply, path);
  return replyError(await findCause(task, purpose, stated), reply);
}

async function findCause(task: Task, purpose: Purpose, stated: ErrorCode | null): Promise<ErrorCode> {
  const found = await lookAt(task, task.path, purpose !== 'claim' && purpose !== 'change');
  if (found === 'hidden') return stated ?? 'permissionDenied';
  if (found) {
    if (purpose === 'claim') return 'alreadyExists';
    if (purpose === 'enter') return opensAsFolder(found) ? 'permissionDenied' : 'notADirectory';
    return purpose !== 'change' && opensAsFolder(found) ? 'isADirectory' : (stated ?? 'permissionDenied');
  }
  if (purpose !== 'create' && purpose !== 'claim') return 'notFound';
  const { parent, name } = splitPath(task.path);
  const folder = await lookAt(task, parent, true);
  if (folder === null) return 'notFound';
  if (folder !== 'hidden' && !opensAsFolder(folder)) return 'notADirectory';
  return task.connection.charset.encode(name).length > 255 ? 'invalidName' : 'permissionDenied';
}
