import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, copyFileSync, mkdirSync, openSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { checkout } from '../../build/paths.ts';
import { environmentFor } from '../support/environment.ts';
import { Scope } from '../support/scope.ts';
import { removeFolder } from '../support/temporary-folder.ts';
import { wherry } from './clients.ts';
import { checkListing, checkSameTree, fingerprint, scratchFolder, warmMemory } from './data.ts';
import { inNamespace } from './delay-link.ts';
import type { Settings } from './settings.ts';
import type { Stage } from './stage.ts';

export interface Timing {
  seconds: number;
  cpuSeconds: number;
  peakMib: number;
}

export const RUN_LIMIT_SECONDS: number = 400;
export const resultsFolder: string = join(checkout, 'test-results');

/** Leaves its output in `home`. Returns nothing if it was cut off. */
async function timeProcess(scope: Scope, words: string[], home: string, limit: number): Promise<Timing | undefined> {
  const read = (name: string): string => readFileSync(join(home, name), 'utf8');
  const outputs = ['stdout', 'stderr'].map((name) => openSync(join(home, name), 'w'));
  const started = performance.now();
  const child = spawn('time', ['--format=%U %S %M', '--output=usage', ...words], {
    cwd: home,
    env: environmentFor(home),
    stdio: ['ignore', ...outputs],
    detached: true,
  });
  const cutOff = (): void => {
    if (child.pid && child.exitCode === null && child.signalCode === null) process.kill(-child.pid, 'SIGKILL');
  };
  scope.defer(cutOff);
  const timer = setTimeout(cutOff, limit * 1000);
  const [code] = await once(child, 'exit');
  const seconds = (performance.now() - started) / 1000;
  clearTimeout(timer);
  for (const output of outputs) closeSync(output);
  if (code === null) return undefined;
  if (code !== 0) throw new Error(`It exited with ${code}: ${read('stderr').trim().slice(-600)}`);
  const [user = 0, system = 0, peakKib = 0] = read('usage').split(' ').map(Number);
  return { seconds, cpuSeconds: user + system, peakMib: peakKib / 1024 };
}

/** Puts the target as it should be before a run, and returns the check of that run's result. */
export function prepareTarget({ action, data, source, target }: Stage): (output: string) => void {
  if (data.kind === 'entries') return (output) => checkListing(output, data.files);
  removeFolder(target);
  if (action !== 'sync') {
    if (data.kind === 'file') mkdirSync(target);
    return () => checkSameTree(source, target);
  }
  execFileSync('cp', ['-a', source, target]);
  const before = fingerprint(target);
  return () => {
    checkSameTree(source, target);
    if (fingerprint(target) !== before) throw new Error('It copied files that were up to date.');
  };
}

/** Times a whole process, which starts with an empty home folder, and checks its result. */
export function timeClient(stage: Stage, words: string[], limit: number, log?: string): Promise<Timing | undefined> {
  return Scope.run(async (scope) => {
    const check = prepareTarget(stage);
    const home = scratchFolder(scope);
    if (log) scope.defer(() => copyFileSync(join(home, 'stderr'), log));
    warmMemory(stage.data);
    const timing = await timeProcess(scope, stage.namespace ? inNamespace(stage.namespace, words) : words, home, limit);
    if (timing) check(readFileSync(join(home, 'stdout'), 'utf8'));
    return timing;
  });
}

export async function timeWherry(name: string, stage: Stage, { node, profile, log }: Settings): Promise<Timing> {
  const profiling = ['--cpu-prof', `--cpu-prof-dir=${resultsFolder}`, `--cpu-prof-name=${name}.cpuprofile`];
  const words = [node, ...(profile ? profiling : []), ...wherry(stage), ...(log ? ['--verbose'] : [])];
  const timing = await timeClient(
    stage,
    words,
    RUN_LIMIT_SECONDS,
    log ? join(resultsFolder, `${name}.log`) : undefined,
  );
  if (!timing) throw new Error(`It did not finish in ${RUN_LIMIT_SECONDS} s.`);
  const { seconds, cpuSeconds, peakMib } = timing;
  console.error(`  wherry: ${seconds.toFixed(2)} s, ${cpuSeconds.toFixed(2)} s of CPU, ${peakMib.toFixed(0)} MiB`);
  return timing;
}
