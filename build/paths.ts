import { readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';

export const checkout: string = resolve(import.meta.dirname, '..');

/** WHERRY_DIST names another output folder. It must be inside the checkout, where the output finds node_modules. */
export const dist: string = resolve(checkout, process.env.WHERRY_DIST ?? 'dist');

export const builtCommand: string = join(dist, 'cli/main.js');
export const builtApp: string = join(dist, 'main');
export const packagesFolder: string = join(checkout, 'out/make');

interface Manifest {
  name: string;
  productName: string;
  version: string;
  description: string;
  license: string;
  dependencies: Record<string, string>;
}

export const manifest: Manifest = JSON.parse(readFileSync(join(checkout, 'package.json'), 'utf8'));
