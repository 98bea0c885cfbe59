import { homedir, userInfo } from 'node:os';
import { join } from 'node:path';
import { toWherryError, WherryError } from '../../../../shared/errors.ts';
import { readIfPresent } from '../../../storage/private-files.ts';
import { decodeUserText } from '../../../storage/user-text.ts';

export function inSshFolder(name: string): string {
  return join(homedir(), '.ssh', name);
}

export function expandHome(path: string): string {
  return /^~([\\/]|$)/.test(path) ? join(homedir(), path.slice(1)) : path;
}

export function localUser(): string {
  try {
    return userInfo().username;
  } catch {
    // A container may run under a number that has no name.
    return process.env.USER ?? process.env.USERNAME ?? '';
  }
}

/** Null where there is no such file. */
export async function readUserFile(path: string, legacyCharset: string | null = null): Promise<string | null> {
  try {
    const bytes = await readIfPresent(path);
    return bytes && (await decodeUserText(bytes, legacyCharset)).text;
  } catch (cause) {
    if (cause instanceof WherryError) throw cause;
    const { detail } = toWherryError(cause);
    throw new WherryError('damagedFile', { message: `${path} could not be read.`, detail, cause });
  }
}
