import { createHash } from 'node:crypto';
import { lstatSync, mkdirSync, readdirSync, readFileSync, readlinkSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { bytesToName, nameToBytes } from '../../shared/names.ts';

/** By path: a file's text or bytes, null for an empty folder, or a link. */
export type Tree = Record<string, string | Buffer | null | { link: string }>;

/** As bytes, so that a name need not be UTF-8. */
export function diskPath(root: string, path: string): Buffer {
  return Buffer.from(nameToBytes(`${root}/${path}`));
}

export function writeTree(root: string, tree: Tree): string {
  mkdirSync(root, { recursive: true });
  for (const [path, content] of Object.entries(tree)) {
    mkdirSync(diskPath(root, content === null ? path : dirname(path)), { recursive: true });
    if (typeof content === 'string' || Buffer.isBuffer(content)) writeFileSync(diskPath(root, path), content);
    else if (content) symlinkSync(content.link, diskPath(root, path));
  }
  return root;
}

function readBelow(root: string, folder: string, show: (content: Buffer) => string): Tree {
  const tree: Tree = {};
  const names = readdirSync(diskPath(root, folder), 'buffer').map(bytesToName);
  if (names.length === 0 && folder !== '') tree[folder] = null;
  for (const name of names) {
    const path = folder ? `${folder}/${name}` : name;
    const onDisk = diskPath(root, path);
    const stats = lstatSync(onDisk);
    if (stats.isDirectory()) Object.assign(tree, readBelow(root, path, show));
    else if (stats.isSymbolicLink()) tree[path] = { link: readlinkSync(onDisk) };
    else tree[path] = stats.isFile() ? show(readFileSync(onDisk)) : '(special)';
  }
  return tree;
}

/** Files come as Latin-1 text, which keeps every byte. */
export function readTree(root: string): Tree {
  return readBelow(root, '', (content) => content.toString('latin1'));
}

function summary(content: Buffer): string {
  const isPlain = content.length < 100 && /^[ -~]*$/.test(content.toString());
  return isPlain ? content.toString() : `${content.length} bytes, ${createHash('sha1').update(content).digest('hex')}`;
}

/** Short ASCII files come as they are and others as a digest, so that a failed comparison can be read. */
export function readSummary(root: string): Tree {
  return readBelow(root, '', summary);
}

/** What `readSummary` gives for a folder that holds `tree`. */
export function summarize(tree: Tree): Tree {
  const entries = Object.entries(tree).map(([path, content]) => {
    const isFile = typeof content === 'string' || Buffer.isBuffer(content);
    return [path, isFile ? summary(Buffer.from(content)) : content];
  });
  return Object.fromEntries(entries);
}
