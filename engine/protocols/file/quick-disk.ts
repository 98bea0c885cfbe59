import { statfs } from 'node:fs/promises';
import { dirname } from 'node:path';

/*
 * Handing a system call to another thread costs several times the call itself, and a small file takes six. So on a
 * disk of this machine they are made directly. A network drive can block for minutes, and never is.
 */

/** Linux's numbers for ext4, tmpfs, Btrfs, XFS, overlayfs, ZFS, F2FS and bcachefs. */
const LOCAL_TYPES = [0xef53, 0x01021994, 0x9123683e, 0x58465342, 0x794c7630, 0x2fc12fc1, 0xf2f52010, 0xca451a4e];
const MOST_FOLDERS = 4096;
/** A disk that is this slow so often is spinning or busy, and gains from being asked for many files at once. */
const SLOW = { milliseconds: 8, calls: 3, within: 250 };
const REST_TIME = 1000;

const folders = new Map<string, boolean>();
let slowCalls: number[] = [];
let restUntil = 0;

/** Whether the file's folder is known to be on a quick disk. The first question about a folder starts finding out. */
export function isOnQuickDisk(path: string | Buffer): path is string {
  if (process.platform !== 'linux' || typeof path !== 'string') return false;
  const folder = dirname(path);
  const isLocal = folders.get(folder);
  if (isLocal !== undefined) return isLocal && performance.now() >= restUntil;
  if (folders.size >= MOST_FOLDERS) folders.clear();
  folders.set(folder, false);
  statfs(folder).then(
    ({ type }) => folders.set(folder, LOCAL_TYPES.includes(type)),
    () => folders.delete(folder),
  );
  return false;
}

/** Runs blocking calls, and notes how long they took. */
export function directly<Result>(calls: () => Result): Result {
  const start = performance.now();
  try {
    return calls();
  } finally {
    const end = performance.now();
    if (end - start > SLOW.milliseconds) {
      slowCalls = [...slowCalls.filter((time) => end - time < SLOW.within), end];
      if (slowCalls.length >= SLOW.calls || end - start > SLOW.milliseconds * 4) restUntil = end + REST_TIME;
    }
  }
}
