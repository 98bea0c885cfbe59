import { chmodSync, mkdirSync, mkdtempSync, readdirSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, sep } from 'node:path';

/** A new, empty folder. The test run removes it at the end, with everything else in its temporary folder. */
export function temporaryFolder(label: string = 'test'): string {
  return realpathSync(mkdtempSync(join(tmpdir(), `wherry-${label}-`)));
}

/** Makes a folder that the test servers may read but not write, even when the tests run as root. */
export function makeReadOnlyFolder(path: string): string {
  mkdirSync(path, { recursive: true });
  chmodSync(path, 0o555);
  return path;
}

// Paths are buffers, because tests make names that are not UTF-8.
function unlock(folder: Buffer): void {
  chmodSync(folder, 0o700);
  for (const entry of readdirSync(folder, { withFileTypes: true, encoding: 'buffer' as BufferEncoding })) {
    if (entry.isDirectory()) unlock(Buffer.concat([folder, Buffer.from(sep), Buffer.from(entry.name)]));
  }
}

/** Removes a tree, read-only folders included. */
export function removeFolder(path: string): void {
  try {
    rmSync(path, { recursive: true, force: true });
  } catch {
    unlock(Buffer.from(path));
    rmSync(path, { recursive: true, force: true, maxRetries: 5 });
  }
}
