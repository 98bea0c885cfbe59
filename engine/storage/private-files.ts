import { mkdir, open, readFile, rename, rm, writeFile } from 'node:fs/promises';
import { dirname } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

export function isSystemError(thrown: unknown, ...codes: string[]): boolean {
  return codes.includes((thrown as NodeJS.ErrnoException | null)?.code ?? '');
}

export async function makePrivateFolder(path: string): Promise<void> {
  await mkdir(path, { recursive: true, mode: 0o700 });
}

export async function readIfPresent(path: string): Promise<Buffer | null> {
  try {
    return await readFile(path);
  } catch (thrown) {
    if (isSystemError(thrown, 'ENOENT', 'ENOTDIR')) return null;
    throw thrown;
  }
}

/** Windows refuses to rename a file, or to replace one, while a reader, a virus scanner or an indexer has it open. */
const IN_USE_WAITS = process.platform === 'win32' ? [20, 100, 400, 1000] : [];

/** Runs a rename, and again after each of `waits` for as long as a file is in use. */
export async function whenNotInUse(
  change: () => Promise<void>,
  waits: readonly number[] = IN_USE_WAITS,
): Promise<void> {
  for (const wait of waits) {
    try {
      return await change();
    } catch (thrown) {
      if (!isSystemError(thrown, 'EPERM', 'EBUSY', 'EACCES')) throw thrown;
      await sleep(wait);
    }
  }
  await change();
}

let lastWrite = 0;

/** Replaces the file in one step, readable by its owner alone. */
export async function writeAtomically(path: string, content: string | Uint8Array | readonly string[]): Promise<void> {
  await makePrivateFolder(dirname(path));
  const temporary = `${path}.${process.pid}-${++lastWrite}.tmp`;
  try {
    const handle = await open(temporary, 'w', 0o600);
    try {
      await writeFile(handle, content);
      await handle.sync();
    } finally {
      await handle.close();
    }
    await whenNotInUse(() => rename(temporary, path));
  } catch (thrown) {
    await rm(temporary, { force: true });
    throw thrown;
  }
}

/** Moves a damaged file out of the way, and returns a sentence that says so. */
export async function setAside(path: string, reason: string): Promise<string> {
  const aside = `${path}.damaged-${new Date().toISOString().replace(/[:.]/g, '-')}`;
  await whenNotInUse(() => rename(path, aside));
  return `A stored file could not be read (${reason}). It has been kept as ${aside}.`;
}
