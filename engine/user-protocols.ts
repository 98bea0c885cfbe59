import { readdir, realpath } from 'node:fs/promises';
import * as modules from 'node:module';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { toWherryError, WherryError } from '../shared/errors.ts';
import { configFolder } from './storage/config-folder.ts';
import { isSystemError } from './storage/private-files.ts';

const RUNNING_LIBRARY = Symbol.for('wherry.library');

/**
 * Imports each `.js` and `.mjs` file of the user's `protocols` folder, which then registers its protocol. Returns an
 * error for each module that failed; the others still load.
 */
export async function loadUserProtocols(folder: string = join(configFolder(), 'protocols')): Promise<WherryError[]> {
  let names: string[];
  try {
    names = (await readdir(folder)).filter((name) => /^[^.].*\.m?js$/.test(name)).sort();
  } catch (thrown) {
    return isSystemError(thrown, 'ENOENT', 'ENOTDIR') ? [] : [toWherryError(thrown)];
  }
  if (names.length > 0) await shareLibrary([folder, ...names.map((name) => join(folder, name))]);
  const failures: WherryError[] = [];
  for (const name of names) {
    try {
      await import(/* @vite-ignore */ pathToFileURL(join(folder, name)).href);
    } catch (cause) {
      const message = `The protocol module ${join(folder, name)} could not be loaded.`;
      failures.push(new WherryError('failed', { message, detail: String(cause), cause }));
    }
  }
  return failures;
}

/** Node knows a module by where its links lead. A broken link is reported when it is imported. */
async function realUrl(path: string): Promise<string> {
  return pathToFileURL(await realpath(path).catch(() => path)).href;
}

function moduleUrl(source: string): string {
  return `data:text/javascript,${encodeURIComponent(source)}`;
}

/** Makes `import … from 'wherry'` give the running copy, which is in no node_modules that the folder could see. */
async function shareLibrary(ownPaths: readonly string[]): Promise<void> {
  const library = await import('./index.ts');
  Object.assign(globalThis, { [RUNNING_LIBRARY]: library });
  const shim = moduleUrl(
    `export const { ${Object.keys(library).join(', ')} } = globalThis[Symbol.for('wherry.library')];`,
  );
  const { registerHooks } = modules as { registerHooks?: (hooks: { resolve: SyncResolve }) => unknown };
  if (registerHooks) {
    registerHooks({
      resolve: (name, context, next) => (name === 'wherry' ? { url: shim, shortCircuit: true } : next(name, context)),
    });
    return;
  }
  // Node 20 runs hooks on a thread of their own, and takes a .js file without a package.json for CommonJS.
  const ownUrls = await Promise.all(ownPaths.map(realUrl));
  modules.register(
    moduleUrl(`export async function resolve(name, context, next) {
      if (name === 'wherry') return { url: ${JSON.stringify(shim)}, shortCircuit: true };
      const found = await next(name, context);
      const isOwn = ${JSON.stringify(ownUrls)}.some((url) =>
        found.url === url || (found.url.startsWith(url + '/') && !found.url.includes('/node_modules/', url.length)));
      return isOwn && found.url.endsWith('.js') ? { ...found, format: 'module' } : found;
    }`),
  );
}

type SyncResolve = (name: string, context: object, next: (name: string, context: object) => object) => object;
