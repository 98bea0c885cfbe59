import { cpSync, readFileSync, statSync } from 'node:fs';
import { join, relative } from 'node:path';
import { checkout, dist } from '../paths.ts';

const BUILT_PARTS = ['main', 'preload', 'renderer', 'cli', 'library'];
const RUNS = /\.([cm]?js|json|wasm|exe)$/;
const LICENCE = /^(licen[cs]e|copying|notice)/i;
const NEVER_LOADED = /(^|[\\/])(tests?|examples?|docs?|scripts|\.\w+|node_modules)$/;

/** The lock file's packages that the product needs. The optional ones are ssh2's native speed-ups, which are not built. */
function productionPackages(): string[] {
  const lock: { packages: Record<string, { dev?: true; optional?: true }> } = JSON.parse(
    readFileSync(join(checkout, 'package-lock.json'), 'utf8'),
  );
  return Object.entries(lock.packages).flatMap(([path, { dev, optional }]) => (path && !dev && !optional ? path : []));
}

function copyPackage(path: string, target: string): void {
  const source = join(checkout, path);
  const isWanted = (file: string): boolean => {
    const name = relative(source, file);
    const isFolder = statSync(file).isDirectory();
    return isFolder ? !NEVER_LOADED.test(name) : RUNS.test(name) || LICENCE.test(name);
  };
  cpSync(source, join(target, path), { recursive: true, filter: isWanted });
}

/** Fills `target` with what goes into app.asar: the built code, the packages that it loads, and their licences. */
export function copyAppFiles(target: string): void {
  const types = join(dist, 'library/types');
  for (const part of BUILT_PARTS) {
    cpSync(join(dist, part), join(target, part), { recursive: true, filter: (file) => file !== types });
  }
  for (const path of productionPackages()) copyPackage(path, target);
  cpSync(join(checkout, 'LICENSE'), join(target, 'LICENSE'));
}
