import { join } from 'node:path';
import { temporaryFolder } from '../support/temporary-folder.ts';
import { readTree, type Tree, writeTree } from '../support/trees.ts';
import { type Outcome, type Running, runWherry, startWherry } from './run.ts';

export interface Workplace {
  readonly cwd: string;
  readonly home: string;
  path(path: string): string;
  read(path?: string): Tree;
  wherry(...args: string[]): Promise<Outcome>;
  start(...args: string[]): Running;
}

/** Runs commands in a new folder that holds `tree`. They share one new home folder. */
export function inFolder(tree: Tree = {}, env: NodeJS.ProcessEnv = {}): Workplace {
  const [cwd, home] = [writeTree(temporaryFolder(), tree), temporaryFolder()];
  return {
    cwd,
    home,
    path: (path) => join(cwd, path),
    read: (path = '') => readTree(join(cwd, path)),
    wherry: (...args) => runWherry(args, { cwd, home, env }),
    start: (...args) => startWherry(args, { cwd, home, env }),
  };
}
