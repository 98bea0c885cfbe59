import { lstatSync, mkdirSync, readdirSync, readFileSync, readlinkSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';

/** By path: a file's text or bytes, null for an empty folder, or a link. */
export type Tree = Record<string, string | Buffer | null | { link: string }>;

export function writeTree(root: string, tree: Tree): string {
  mkdirSync(root, { recursive: true });
  for (const [name, content] of Object.entries(tree)) {
    const path = join(root, name);
    mkdirSync(content === null ? path : dirname(path), { recursive: true });
    if (typeof content === 'string' || Buffer.isBuffer(content)) writeFileSync(path, content);
    else if (content) symlinkSync(content.link, path);
  }
  return root;
}

/** Files come as Latin-1 text, which keeps every byte. */
export function readTree(root: string, below = ''): Tree {
  const tree: Tree = {};
  const names = readdirSync(join(root, below));
  if (names.length === 0 && below !== '') tree[below] = null;
  for (const name of names) {
    const path = below ? `${below}/${name}` : name;
    const stats = lstatSync(join(root, path));
    if (stats.isDirectory()) Object.assign(tree, readTree(root, path));
    else if (stats.isSymbolicLink()) tree[path] = { link: readlinkSync(join(root, path)) };
    else tree[path] = stats.isFile() ? readFileSync(join(root, path), 'latin1') : '(special)';
  }
  return tree;
}
