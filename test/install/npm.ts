import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { checkout } from '../../build/paths.ts';
import { npm, runTool } from '../../build/programs.ts';
import { environmentFor } from '../support/environment.ts';
import { oldestNode } from '../support/oldest-node.ts';
import { temporaryFolder } from '../support/temporary-folder.ts';
import { checkCommand, passed, SAMPLE_NAME, type Sample } from './sample.ts';

const PROGRAM = `import { type UrlInfo, UrlOperator } from 'wherry';

const site = new UrlOperator(process.argv[2]);
const entries: readonly UrlInfo[] = await site.listChildren();
console.log(process.version, entries.map((entry) => entry.name).join());
await site.copy('${SAMPLE_NAME}', process.argv[3] ?? '');

// @ts-expect-error This would pass if the declarations had decayed to "any".
export const wrong: number = site;
`;

const COMPILER_OPTIONS = {
  module: 'nodenext',
  target: 'es2023',
  lib: ['es2023'],
  strict: true,
  types: ['node'],
  typeRoots: [join(checkout, 'node_modules/@types')],
};

/** As on a machine that has only the oldest supported Node, without the tools that npm puts on a script's PATH. */
function oldestNodePath(): string {
  const folders = (process.env.PATH ?? '').split(delimiter).filter((folder) => !folder.endsWith('node_modules/.bin'));
  return [dirname(oldestNode()), ...folders].join(delimiter);
}

function checkInstall(specifier: string, sample: Sample): void {
  const folder = temporaryFolder('project');
  const PATH = oldestNodePath();
  const run = (program: string, args: string[], env: NodeJS.ProcessEnv = environmentFor(folder, { PATH })): string =>
    execFileSync(program, args, { cwd: folder, env, encoding: 'utf8', stdio: 'pipe' });

  writeFileSync(join(folder, 'package.json'), JSON.stringify({ private: true, type: 'module' }));
  const install = ['install', '--prefix', folder, '--prefer-offline', '--no-audit', '--no-fund', specifier];
  run('npm', install, { ...process.env, PATH });
  const installed = Object.keys(JSON.parse(readFileSync(join(folder, 'package-lock.json'), 'utf8')).packages);
  assert.deepEqual(
    installed.filter((path) => /electron|react/.test(path)),
    [],
  );
  passed(`${installed.length - 1} packages, with neither Electron nor React`);

  checkCommand((...args) => run(join(folder, 'node_modules/.bin/wherry'), args), folder, sample);

  writeFileSync(join(folder, 'program.ts'), PROGRAM);
  writeFileSync(join(folder, 'tsconfig.json'), JSON.stringify({ compilerOptions: COMPILER_OPTIONS }));
  runTool('typescript', 'tsc', ['-p', folder]);
  const [version, names] = run('node', ['program.js', sample.ftp.url, pathToFileURL(folder).href]).split(/\s/);
  assert.equal(names, SAMPLE_NAME);
  sample.checkCopy(join(folder, SAMPLE_NAME));
  passed(`a program that imports UrlOperator type-checks, and lists and copies on Node ${version}`);
}

export function checkTarball(sample: Sample): void {
  const folder = temporaryFolder('tarball');
  const name = npm(['pack', '--silent', '--pack-destination', folder], checkout).trim();
  checkInstall(join(folder, name), sample);
}

/** This installs the last commit, not the working tree. */
export function checkGitUrl(sample: Sample): void {
  checkInstall(`git+${pathToFileURL(checkout).href}`, sample);
}
