import { readFileSync } from 'node:fs';
import type { Backend } from '../conformance/backends.ts';
import { awkwardNames, noise } from '../conformance/samples.ts';
import { diskPath, type Tree } from '../support/trees.ts';
import type { Chance } from './chance.ts';

export interface Trees {
  readonly source: Tree;
  /** What the target holds beforehand: other contents for some of the same names. */
  readonly old: Tree;
  readonly bytes: number;
}

/** Large enough to be fetched in segments. */
const HUGE = 70 * 1024 * 1024;

export function randomTrees(chance: Chance, backends: Backend[], hasHugeFile: boolean): Trees {
  const names = awkwardNames(...backends).filter((name) => name.length < 100);
  const folders = [''];
  for (let index = 0; index < 5; index++) folders.push(`${chance.pick(folders)}${index}${chance.pick(names)}/`);
  const source: Tree = { [`${chance.pick(folders)}empty`]: null };
  const old: Tree = {};
  const sizes = Array.from({ length: 20 }, (_, index) =>
    index < 3 ? 270_000 + chance.below(900_000) : chance.below(9000),
  );
  sizes.push(0, ...(hasHugeFile ? [HUGE] : []));
  const isMerging = chance.below(2) === 0;
  for (const [index, size] of sizes.entries()) {
    const path = `${chance.pick(folders)}${chance.pick(names)}${index}`;
    source[path] = noise(size, chance.below(128));
    if (isMerging && size < HUGE && chance.below(3) === 0) old[path] = noise(chance.pick([size, 64]), 128 + index);
  }
  return { source, old, bytes: sizes.reduce((sum, size) => sum + size) };
}

function read(folder: string, path: string): Buffer | null {
  try {
    return readFileSync(diskPath(folder, path));
  } catch (thrown) {
    if ((thrown as NodeJS.ErrnoException).code !== 'ENOENT') throw thrown;
    return null;
  }
}

/** Throws unless each target name holds a whole old or new file, and each missing source has arrived. */
export function checkPromise({ source, old }: Trees, from: string, to: string, isMove: boolean): void {
  for (const [path, content] of Object.entries(source)) {
    if (content === null) continue;
    // The source is read first, since the transfer goes on meanwhile.
    const [left, arrived] = [read(from, path), read(to, path)];
    const isNew = arrived?.equals(content as Buffer);
    const isOld = old[path] ? arrived?.equals(old[path] as Buffer) : arrived === null;
    if (!isNew && !isOld) throw new Error(`The target of “${path}” is neither old nor new: ${arrived?.length} bytes.`);
    if (left ? !left.equals(content as Buffer) : !(isMove && isNew)) throw new Error(`The source “${path}” is lost.`);
  }
}
