import { createCipheriv } from 'node:crypto';
import type { Backend } from './backends.ts';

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
