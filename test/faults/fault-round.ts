import { deepStrictEqual } from 'node:assert';
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { type Running, startWherry } from '../cli/run.ts';
import { type Backend, type RunningBackend, WRITABLE } from '../conformance/backends.ts';
import { startSocksProxy } from '../servers/proxies.ts';
import { removeFolder, temporaryFolder } from '../support/temporary-folder.ts';
import { readSummary, summarize, type Tree, writeTree } from '../support/trees.ts';
import { Chance } from './chance.ts';
import { checkPromise, randomTrees } from './random-trees.ts';
import { mountSmallDisk, type SmallDisk } from './small-disk.ts';
import { type Cut, Tripwire } from './tripwire.ts';

export type Fault = 'cut' | 'restart' | 'full disk' | 'kill';

export interface Round {
  readonly seed: string;
  readonly from: Backend;
  readonly to: Backend;
  readonly isMove: boolean;
  readonly mostFaults: number;
  readonly hasHugeFile?: boolean;
}

export const PAIRS: readonly (readonly [Backend, Backend])[] = WRITABLE.flatMap((from) =>
  WRITABLE.map((to) => [from, to] as const),
);

/** Real servers on a disk that can be filled. Each protocol has two, so that no move is a mere rename. */
export class FaultStage {
  readonly #disk: SmallDisk = mountSmallDisk();
  readonly #otherDisk = temporaryFolder('source');
  readonly #running = new Map<string, RunningBackend>();

  async close(): Promise<void> {
    await Promise.all([...this.#running.values()].map((running) => running.stop()));
    this.#disk.remove();
    removeFolder(this.#otherDisk);
  }

  async #serve(backend: Backend, side: string): Promise<RunningBackend> {
    const name = `${backend.scheme}-${side}`;
    // A local source is on another disk, for the same reason.
    const root = name === 'file-from' ? this.#otherDisk : join(this.#disk.root, name);
    mkdirSync(root, { recursive: true });
    const running = this.#running.get(name) ?? (await backend.start({ root }));
    this.#running.set(name, running);
    return running;
  }

  /** Runs one command, again and again, until it has finished. Gives the faults that it met, or throws. */
  async play(round: Round): Promise<Fault[]> {
    const chance = new Chance(round.seed);
    const ends = [await this.#serve(round.from, 'from'), await this.#serve(round.to, 'to')] as const;
    const servers = ends.flatMap(({ server }) => server ?? []);
    const [source, target] = [ends[0].place(), ends[1].place()];
    const trees = randomTrees(chance, [round.from, round.to], round.hasHugeFile ?? false);
    const [from, to] = [join(source.path, 'tree'), join(target.path, 'tree')];
    writeTree(from, trees.source);
    writeTree(to, trees.old);
    const wire = new Tripwire(chance);
    const proxy = await startSocksProxy({ relay: wire.relay });
    const home = temporaryFolder('home');
    const args = [
      ...(round.isMove ? ['mv'] : ['cp', '-r']),
      ...trustFlags(ends, home),
      ...['--proxy', proxy.url, '--retries', '12', '--timeout', '10', '--verbose'],
      // With nothing in the way, the command must know its own earlier work without being told to overwrite.
      ...(Object.keys(trees.old).length > 0 ? ['--on-conflict', 'overwrite'] : []),
      ...(servers.length === 0 ? ['--limit', String(trees.bytes)] : []),
      source.url.child('tree').href,
      `${target.url.href}/`,
    ];

    const faults: Fault[] = [];
    const broken: unknown[] = [];
    const restarts: Promise<void>[] = [];
    let running: Running;
    let timer: NodeJS.Timeout | undefined;
    const check = (): void => checkPromise(trees, from, to, round.isMove);
    const strike = (cut: Cut): void => {
      const fault = chance.pick<Fault>(servers.length > 0 ? REMOTE_FAULTS : ['kill', 'kill', 'full disk']);
      if (fault === 'full disk' && !this.#disk.fill(chance.below(100_000))) {
        arm();
        return;
      }
      faults.push(fault);
      if (fault === 'cut') cut();
      if (fault === 'kill') running.child.kill('SIGKILL');
      if (fault === 'restart') restarts.push(chance.pick(servers).restart().then(arm));
      try {
        check();
      } catch (thrown) {
        broken.push(thrown);
      }
      if (fault === 'cut') arm();
    };
    const arm = (): void => {
      if (faults.length >= round.mostFaults || running.child.exitCode !== null) return;
      if (servers.length > 0) wire.arm(Math.ceil(trees.bytes / 4), strike);
      else timer = setTimeout(strike, 100 + chance.below(500));
    };
    try {
      for (;;) {
        const before = faults.length;
        running = startWherry(args, { home });
        arm();
        const { code, stderr } = await running.outcome;
        await Promise.all(restarts);
        wire.disarm();
        clearTimeout(timer);
        this.#disk.empty();
        if (broken.length > 0) throw broken[0];
        check();
        const met = faults.slice(before);
        // A kill can land after the work is done, and the same command would then be a new one.
        if (code === 0 || (code === null && hasEnded(home, to, trees.source))) break;
        const isExcused = met.includes(code === null ? 'kill' : 'full disk');
        if (!isExcused) throw new Error(`The command did not get over ${met}:\n${stderr.slice(-LOG_SHOWN)}`);
      }
      deepStrictEqual(withoutServersOwn(readSummary(to)), summarize(trees.source));
      if (round.isMove) deepStrictEqual(readdirSync(source.path), []);
      return faults;
    } finally {
      await proxy.stop();
      for (const path of [source.path, target.path, home]) removeFolder(path);
    }
  }
}

const LOG_SHOWN = 6000;
const REMOTE_FAULTS: readonly Fault[] = ['cut', 'cut', 'cut', 'cut', 'kill', 'kill', 'restart', 'full disk'];

/** A flag names one file, and both ends may need one. */
function trustFlags(ends: readonly RunningBackend[], home: string): string[] {
  return (['ca', 'knownHosts'] as const).flatMap((option) => {
    const files = ends.flatMap(({ options }) => options[option] ?? []);
    writeFileSync(join(home, option), files.map((file) => readFileSync(file, 'utf8')).join('\n'));
    return files.length > 0 ? [option === 'ca' ? '--ca' : '--known-hosts', join(home, option)] : [];
  });
}

function hasEnded(home: string, to: string, tree: Tree): boolean {
  const hasJournal = readdirSync(home, { recursive: true }).some((name) => String(name).endsWith('.jsonl'));
  return !hasJournal && existsSync(to) && isDeepStrictEqual(withoutServersOwn(readSummary(to)), summarize(tree));
}

/** A killed Apache leaves temporary files of its own. */
function withoutServersOwn(tree: Tree): Tree {
  return Object.fromEntries(Object.entries(tree).filter(([path]) => !path.includes('.davfs.tmp')));
}
