import { mkdir, open, readFile, rename, rm, writeFile } from 'node:fs/promises';
import { dirname } from 'node:path';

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
    await rename(temporary, path);
  } catch (thrown) {
    await rm(temporary, { force: true });
    throw thrown;
  }
}

/** Moves a damaged file out of the way, and returns a sentence that says so. */
export async function setAside(path: string, reason: string): Promise<string> {
  const aside = `${path}.damaged-${new Date().toISOString().replace(/[:.]/g, '-')}`;
  await rename(path, aside);
  return `A stored file could not be read (${reason}). It has been kept as ${aside}.`;
}
