import { mkdir, readdir, rename, rm, rmdir, writeFile } from 'node:fs/promises';
import { uptime } from 'node:os';
import { dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { WherryError } from '../../shared/errors.ts';
import { isSystemError, makePrivateFolder } from './private-files.ts';

/*
 * A lock is a folder that holds one file, named after its owner. Renaming a folder onto a full one fails, which makes
 * taking it atomic; and a dead owner's file is removed by name, so two processes cannot both break the same lock.
 * Lock libraries judge staleness by age, which would keep a job locked for seconds after a crash.
 */
export type Unlock = () => Promise<void>;

const WAIT_LIMIT = 10_000;
let lastLock = 0;

/** When the machine started, in seconds. It wavers a little, and moves when the clock is set. */
export function bootTime(): number {
  return Math.round(Date.now() / 1000 - uptime());
}

export function isThisBoot(time: number): boolean {
  return Math.abs(bootTime() - time) < 30;
}

function isAlive(owner: string): boolean {
  const [pid = 0, boot = 0] = owner.split('-').map(Number);
  if (!(pid > 0) || !isThisBoot(boot)) return false;
  try {
    return process.kill(pid, 0);
  } catch (thrown) {
    return isSystemError(thrown, 'EPERM');
  }
}

async function vacate(lock: string, owners: readonly string[]): Promise<void> {
  for (const owner of owners) await rm(join(lock, owner), { force: true });
  await rmdir(lock).catch((thrown: unknown) => {
    if (!isSystemError(thrown, 'ENOENT', 'ENOTEMPTY', 'EEXIST')) throw thrown;
  });
}

/** Takes the lock on `path`, or returns null if a living process, this one included, holds it. */
export async function tryLock(path: string): Promise<Unlock | null> {
  const lock = `${path}.lock`;
  const owner = `${process.pid}-${bootTime()}-${++lastLock}`;
  const draft = `${lock}-${owner}`;
  await makePrivateFolder(dirname(path));
  await mkdir(draft);
  try {
    await writeFile(join(draft, owner), '');
    for (let tries = 0; tries < 5; tries++) {
      try {
        await rename(draft, lock);
        return () => vacate(lock, [owner]);
      } catch (thrown) {
        if (!isSystemError(thrown, 'ENOTEMPTY', 'EEXIST', 'EPERM')) throw thrown;
      }
      const owners = await readdir(lock).catch((thrown: unknown) => {
        if (isSystemError(thrown, 'ENOENT')) return [];
        throw thrown;
      });
      if (owners.some(isAlive)) break;
      await vacate(lock, owners);
    }
  } catch (thrown) {
    await vacate(draft, [owner]);
    throw thrown;
  }
  await vacate(draft, [owner]);
  return null;
}

export async function withLock<Result>(path: string, work: () => Promise<Result>): Promise<Result> {
  const deadline = Date.now() + WAIT_LIMIT;
  for (;;) {
    const unlock = await tryLock(path);
    if (unlock) return work().finally(unlock);
    if (Date.now() > deadline) {
      throw new WherryError('timeout', { message: `Another Wherry is using ${path}. Close it and try again.` });
    }
    await sleep(10 + Math.random() * 20);
  }
}
