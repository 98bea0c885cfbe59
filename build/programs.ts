import { type ExecFileSyncOptions, execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { checkout } from './paths.ts';

/** Runs npm and returns what it prints. Windows cannot start `npm` without a shell, but can start its script. */
export function npm(args: string[], cwd: string): string {
  const script = process.env.npm_execpath;
  const [program, ...first] = script && basename(script) === 'npm-cli.js' ? [process.execPath, script] : ['npm'];
  return execFileSync(program, [...first, ...args], { cwd, encoding: 'utf8', stdio: 'pipe' });
}

/** Runs a command that a development dependency provides. */
export function runTool(packageName: string, command: string, args: string[], options: ExecFileSyncOptions = {}): void {
  const folder = join(checkout, 'node_modules', packageName);
  const script = join(folder, JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8')).bin[command]);
  execFileSync(process.execPath, [script, ...args], { cwd: checkout, stdio: 'inherit', ...options });
}

/** Downloads one package's tarball into `folder`, running none of its scripts, and returns the tarball's path. */
export function fetchTarball(specifier: string, folder: string): string {
  return join(folder, npm(['pack', '--ignore-scripts', '--silent', specifier], folder).trim());
}
