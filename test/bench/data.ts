import { execFileSync, spawnSync } from 'node:child_process';
import { randomFillSync } from 'node:crypto';
import { closeSync, ftruncateSync, mkdirSync, openSync, utimesSync, writeFileSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import type { Scope } from '../support/scope.ts';
import { removeFolder, temporaryFolder } from '../support/temporary-folder.ts';

const KIB: number = 1024;
export const MIB: number = 1024 * KIB;
export const GIB: number = 1024 * MIB;
export const LARGE_FILE: string = 'large.bin';

export type Data =
  | { kind: 'tree'; files: number; folders: number }
  /** Empty files in one folder. */
  | { kind: 'entries'; files: number }
  /** A sparse file has 4 KiB of data in each MiB, so that only its copy takes up memory. */
  | { kind: 'file'; bytes: number; sparse?: true };

export function scaled(data: Data, scale: number): Data {
  if (data.kind === 'file') return { ...data, bytes: Math.ceil((data.bytes * scale) / MIB) * MIB };
  const files = Math.ceil(data.files * scale);
  return data.kind === 'tree' ? { ...data, files, folders: Math.ceil(data.folders * scale) } : { ...data, files };
}

export function describeData(data: Data): string {
  if (data.kind === 'file') return data.bytes % GIB === 0 ? `${data.bytes / GIB} GiB` : `${data.bytes / MIB} MiB`;
  const count = data.files.toLocaleString('en');
  return data.kind === 'tree' ? `${count} files of 4 KiB in ${data.folders} folders` : `${count} entries`;
}

export function scratchFolder(scope: Scope): string {
  const folder = temporaryFolder('data');
  scope.defer(() => removeFolder(folder));
  return folder;
}

function writeLargeFile(path: string, bytes: number, sparse: boolean): void {
  const file = openSync(path, 'w');
  const block = Buffer.alloc(sparse ? 4 * KIB : MIB);
  for (let offset = 0; offset < bytes; offset += MIB) writeSync(file, randomFillSync(block), 0, block.length, offset);
  ftruncateSync(file, bytes);
  closeSync(file);
}

/** Makes `folder`, and fills it with random bytes. Small files were changed a week ago, each at another second. */
export function writeData(folder: string, data: Data): void {
  mkdirSync(folder, { recursive: true });
  if (data.kind === 'file') {
    writeLargeFile(join(folder, LARGE_FILE), data.bytes, data.sparse === true);
    return;
  }
  const content = Buffer.alloc(data.kind === 'tree' ? 4 * KIB : 0);
  const weekAgo = Math.floor(Date.now() / 1000) - 7 * 24 * 3600;
  for (let index = 0; index < data.files; index++) {
    const parent = data.kind === 'tree' ? join(folder, `folder-${index % data.folders}`) : folder;
    if (data.kind === 'tree' && index < data.folders) mkdirSync(parent);
    const path = join(parent, `file-${index}.dat`);
    writeFileSync(path, randomFillSync(content));
    utimesSync(path, weekAgo - index, weekAgo - index);
  }
}

/**
 * A virtual machine hands memory that has lain free back to its host, and the next to use it takes up to twice as long.
 * So just before a run, as much is used and freed as the copy will take.
 */
export function warmMemory(data: Data): void {
  if (data.kind !== 'file' || data.sparse) return;
  const folder = temporaryFolder('warm');
  const file = openSync(join(folder, LARGE_FILE), 'w');
  const block = Buffer.alloc(MIB);
  for (let offset = 0; offset < data.bytes * 1.25; offset += MIB) writeSync(file, block);
  closeSync(file);
  removeFolder(folder);
}

/** Throws unless both trees have the same names and bytes. A partial file that was left behind counts as a difference. */
export function checkSameTree(source: string, target: string): void {
  const { status, stdout, stderr } = spawnSync('diff', ['-rq', source, target], { encoding: 'utf8' });
  if (status !== 0) throw new Error(`The copy differs: ${(stdout + stderr).slice(0, 300)}`);
}

export function checkListing(listing: string, files: number): void {
  const listed = new Set(listing.match(/file-\d+\.dat$/gm)).size;
  if (listed !== files) throw new Error(`The listing has ${listed} of ${files} names.`);
}

/** Text that changes when any file of the tree is written or replaced. */
export function fingerprint(folder: string): string {
  return execFileSync('find', [folder, '-type', 'f', '-printf', '%i %T@ %P\n'], { encoding: 'utf8', maxBuffer: GIB });
}
