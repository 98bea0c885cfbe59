import { createCipheriv, createHash } from 'node:crypto';
import { mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { bytesToName, nameToBytes } from '../../shared/names.ts';
import type { Backend } from './backends.ts';

/** Contents by path. A path that ends in a slash is a folder, and its content is empty. */
export type Tree = Record<string, string | Buffer>;

const AWKWARD_NAMES = [
  'two  spaces.txt',
  ' leading space',
  'trailing space ',
  '-rf',
  '[ old ] copy',
  'star*and?',
  '{a,b}',
  '100% %41 %2e',
  'hash#query?a=b&c',
  'plus+semi;colon:',
  `quotes "double" 'single'`,
  '<b>&amp;',
  '$(echo) `x` !',
  'back\\slash',
  'a -> b',
  '~tilde',
  '226 Done',
  'Jan 01 2020 x',
  'dots...',
  'ÿ naïve 文件 🚣',
  'decomposed e\u0301',
  'n'.repeat(255),
];

/** The names that all of these back ends can hold. */
export function awkwardNames(...backends: Backend[]): string[] {
  const all = (...abilities: Parameters<Backend['can']>): boolean => backends.every(({ can }) => can(...abilities));
  return [
    ...AWKWARD_NAMES.filter((name) => !backends.some(({ refuses }) => refuses?.test(name))),
    ...(all('dotFiles') ? ['.hidden'] : []),
    ...(all('rawNames') ? ['caf\udce9 in Latin-1'] : []),
    ...(all('lineFeeds') ? ['line\nfeed'] : []),
  ];
}

/** The same bytes for the same seed, with no period, so that a misplaced block shows. */
export function noise(length: number, seed = 0): Buffer {
  return createCipheriv('aes-128-ctr', Buffer.alloc(16, seed), Buffer.alloc(16)).update(Buffer.alloc(length));
}

export function diskPath(folder: string, path: string): Buffer {
  return Buffer.from(nameToBytes(`${folder}/${path}`));
}

export function writeTree(folder: string, tree: Tree): void {
  for (const [path, content] of Object.entries(tree)) {
    mkdirSync(diskPath(folder, path.slice(0, path.lastIndexOf('/') + 1)), { recursive: true });
    if (!path.endsWith('/')) writeFileSync(diskPath(folder, path), content);
  }
}

/** Short ASCII as it is and anything else as a digest, so that a failed comparison can be read. */
function summary(content: string | Buffer): string {
  const bytes = Buffer.from(content);
  const isPlain = bytes.length < 100 && /^[ -~]*$/.test(bytes.toString());
  return isPlain ? bytes.toString() : `${bytes.length} bytes, ${createHash('sha1').update(bytes).digest('hex')}`;
}

/** What `readTree` gives for a folder that holds `tree`. */
export function summarize(tree: Tree): Record<string, string> {
  return Object.fromEntries(Object.entries(tree).map(([path, content]) => [path, summary(content)]));
}

/** The files, and the folders that are empty. Links are followed. */
export function readTree(folder: string, below = ''): Record<string, string> {
  const names = readdirSync(diskPath(folder, below), 'buffer').map(bytesToName);
  if (names.length === 0 && below !== '') return { [below]: '' };
  const entries = names.flatMap((name) => {
    const path = diskPath(folder, below + name);
    if (statSync(path).isDirectory()) return Object.entries(readTree(folder, `${below}${name}/`));
    return [[below + name, summary(readFileSync(path))]];
  });
  return Object.fromEntries(entries);
}
