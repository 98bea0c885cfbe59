import type { Stats } from 'node:fs';
import { closeSync, constants, fchmodSync, fstatSync, futimesSync, openSync, readSync, writeFileSync } from 'node:fs';
import { isSystemError } from '../../storage/private-files.ts';
import { SMALL_FILE_SIZE } from '../limits.ts';
import type { Attributes } from '../requests.ts';

/** With blocking calls. Null unless it is a short, plain file that stayed as it was while it was read. */
export function readSmallFile(path: string): { readonly bytes: Buffer; readonly stats: Stats } | null {
  let file: number;
  try {
    // A FIFO would block, and a link may lead to any disk.
    file = openSync(path, constants.O_RDONLY | constants.O_NONBLOCK | constants.O_NOFOLLOW);
  } catch {
    // The usual way meets the same error, and names it.
    return null;
  }
  try {
    const stats = fstatSync(file);
    if (!stats.isFile() || stats.size === 0 || stats.size > SMALL_FILE_SIZE) return null;
    const bytes = Buffer.allocUnsafe(stats.size);
    if (readSync(file, bytes, 0, bytes.length, 0) !== bytes.length) return null;
    const after = fstatSync(file);
    return after.size === stats.size && after.mtimeMs === stats.mtimeMs ? { bytes, stats } : null;
  } finally {
    closeSync(file);
  }
}

/** With blocking calls. False, with nothing done, if something has the name already. */
export function createSmallFile(path: string, bytes: Uint8Array, { modified, permissions }: Attributes): boolean {
  let file: number;
  try {
    file = openSync(path, 'wx', permissions);
  } catch (thrown) {
    if (isSystemError(thrown, 'EEXIST')) return false;
    throw thrown;
  }
  try {
    writeFileSync(file, bytes);
    if (permissions !== undefined) fchmodSync(file, permissions);
    if (modified !== undefined) futimesSync(file, new Date(), new Date(modified));
  } finally {
    closeSync(file);
  }
  return true;
}
