// Usage: node build/build.ts [PART…]
import { chmodSync, copyFileSync, rmSync, writeFileSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { join } from 'node:path';
import { type BuildEnvironmentOptions, build, type InlineConfig, type Rolldown } from 'vite';
import { builtApp, builtCommand, checkout, dist, manifest } from './paths.ts';
import { runTool } from './programs.ts';

/** Packages are loaded from node_modules, but for `bundled`: zod's many files would add 0.1 s to the app's start. */
function isExternal(id: string, bundled: string[]): boolean {
  const packages = [...Object.keys(manifest.dependencies), 'electron'].filter((name) => !bundled.includes(name));
  return isBuiltin(id) || packages.some((name) => id === name || id.startsWith(`${name}/`));
}

/** React libraries say "use client", and the main process loads at once some of what the command loads late. */
function onwarn(warning: Rolldown.RolldownLog, warn: (warning: Rolldown.RolldownLog) => void): void {
  if (!['MODULE_LEVEL_DIRECTIVE', 'INEFFECTIVE_DYNAMIC_IMPORT'].includes(warning.code ?? '')) warn(warning);
}

function clear(...folders: string[]): void {
  for (const folder of folders) rmSync(join(dist, folder), { recursive: true, force: true });
}

async function bundle(root: string, options: BuildEnvironmentOptions, more: InlineConfig = {}): Promise<void> {
  const settings = { emptyOutDir: false, reportCompressedSize: false, ...options };
  await build({ configFile: false, envDir: false, logLevel: 'warn', root, build: settings, ...more });
}

function bundleForNode(
  input: Record<string, string>,
  output: Rolldown.OutputOptions,
  bundled: string[] = [],
): Promise<void> {
  const rolldownOptions = {
    input,
    output,
    external: (id: string) => isExternal(id, bundled),
    preserveEntrySignatures: 'exports-only',
    onwarn,
  } as const;
  // A sandboxed preload cannot load packages, so whatever is not external must be bundled.
  const everythingElse: InlineConfig = { ssr: { noExternal: true }, publicDir: false };
  return bundle(checkout, { ssr: true, target: 'node20.18', outDir: dist, rolldownOptions }, everythingElse);
}

const parts: Record<string, () => Promise<void>> = {
  // One bundle, so that a protocol module which imports the library shares its classes with the running command.
  async cli() {
    clear('cli', 'library/chunks');
    await bundleForNode(
      { 'library/index': 'engine/index.ts', 'cli/main': 'cli/main.ts' },
      {
        entryFileNames: '[name].js',
        chunkFileNames: 'library/chunks/[name]-[hash].js',
        // Node takes about a millisecond for each file, and what every run needs would lie in thirty.
        codeSplitting: { groups: [{ name: 'core', tags: ['$initial'], test: /[\\/](engine|shared)[\\/](?!index)/ }] },
      },
    );
    chmodSync(builtCommand, 0o755);
  },

  async types() {
    clear('library/types');
    runTool('typescript', 'tsc', ['-p', 'build/tsconfig.library.json', '--outDir', join(dist, 'library/types')]);
  },

  async main() {
    clear('main');
    await bundleForNode(
      { main: 'electron/main/main.ts' },
      { entryFileNames: 'main/[name].js', chunkFileNames: 'main/[name]-[hash].js' },
      ['zod'],
    );
    const { name, productName, version } = manifest;
    const app = { name, productName, version, type: 'module', main: 'main.js' };
    writeFileSync(join(builtApp, 'package.json'), JSON.stringify(app));
    copyFileSync(join(checkout, 'build/icons/icon.png'), join(builtApp, 'icon.png'));
  },

  preload() {
    return bundleForNode(
      { preload: 'electron/preload/preload.ts' },
      { format: 'cjs', entryFileNames: 'preload/[name].cjs' },
    );
  },

  renderer() {
    clear('renderer');
    return bundle(
      join(checkout, 'renderer'),
      {
        outDir: join(dist, 'renderer'),
        // Electron 33, the oldest that Wherry runs on.
        target: 'chrome130',
        modulePreload: false,
        license: { fileName: 'licenses.md' },
        // The content security policy allows no data: URLs for scripts and fonts.
        assetsInlineLimit: 0,
        chunkSizeWarningLimit: 2000,
        rolldownOptions: { onwarn },
      },
      { base: './' },
    );
  },
};

const groups: Record<string, string[]> = { app: ['main', 'preload', 'renderer'], library: ['cli', 'types'] };
const asked = process.argv.slice(2).flatMap((name) => groups[name] ?? name);

// Test runners set this to "test", which would bundle React's development build.
process.env.NODE_ENV = 'production';
for (const name of asked.length > 0 ? asked : Object.keys(parts)) {
  const part = parts[name];
  if (!part) {
    console.error(`There is no part "${name}". Choose from: ${Object.keys({ ...parts, ...groups }).join(', ')}.`);
    process.exit(2);
  }
  await part();
}
