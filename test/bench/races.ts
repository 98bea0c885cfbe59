// The command against its peers.
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { cacheRoot } from '../../build/cache.ts';
import type { Scope } from '../support/scope.ts';
import { type Peer, peers } from './clients.ts';
import { type Data, describeData, GIB, MIB, scaled } from './data.ts';
import { type Line, type Row, verdict } from './report.ts';
import { LOOPBACK_RUNS, type Settings } from './settings.ts';
import { type Stage, setStage, type Work } from './stage.ts';
import { RUN_LIMIT_SECONDS, type Timing, timeClient, timeWherry } from './timing.ts';

interface Race extends Work {
  name: string;
  /** The least ratio of the fastest peer's time to ours. */
  goal: number;
  /** The likely winner first, because its time cuts the others off. */
  rivals: Peer[];
}

type PeerTimes = Partial<Record<Peer, number | 'slower' | 'failed'>>;

/** Times on loopback vary, so there a peer stays in the race while it is within this factor of the fastest. */
const NOISE = 1.3;
const FAR = 50;
const tree = (files: number, folders: number): Data => ({ kind: 'tree', files, folders });
const file = (bytes: number): Data => ({ kind: 'file', bytes });
const SPLITTING: Peer[] = ['lftp pget', 'rclone split'];

// biome-ignore format: a table
const TABLE: [string, Work['protocol'], Work['action'], Data, number, number, Peer[]][] = [
  ['ftp-small-down',  'FTP',  'down', tree(500, 10),   FAR, 1.4,  ['rclone', 'lftp']],
  ['ftp-small-up',    'FTP',  'up',   tree(500, 10),   FAR, 1.4,  ['lftp', 'rclone']],
  ['http-small-down', 'HTTP', 'down', tree(500, 10),   FAR, 1.5,  ['rclone', 'lftp']],
  ['sftp-small-down', 'SFTP', 'down', tree(500, 10),   FAR, 4,    ['lftp', 'rclone']],
  ['sftp-small-up',   'SFTP', 'up',   tree(500, 10),   FAR, 3,    ['lftp', 'rclone']],
  ['sftp-far-down',   'SFTP', 'down', file(256 * MIB), FAR, 2,    [...SPLITTING, 'scp']],
  ['ftp-many-down',   'FTP',  'down', tree(5000, 100), 0,   1.2,  ['rclone', 'lftp']],
  ['ftp-large-down',  'FTP',  'down', file(2 * GIB),   0,   1,    ['rclone', 'curl', 'lftp', 'lftp pget']],
  ['ftp-large-up',    'FTP',  'up',   file(2 * GIB),   0,   0.85, ['curl', 'lftp', 'rclone']],
  ['ftps-large-down', 'FTPS', 'down', file(GIB),       0,   0.9,  ['curl', 'rclone', 'lftp', 'lftp pget']],
  ['http-large-down', 'HTTP', 'down', file(2 * GIB),   0,   1,    ['rclone', 'curl', 'lftp', ...SPLITTING]],
  ['sftp-large-down', 'SFTP', 'down', file(GIB),       0,   1,    ['scp', 'lftp', 'rclone', ...SPLITTING]],
  ['ftp-list',        'FTP',  'list', { kind: 'entries', files: 100_000 }, 0, 4, ['lftp', 'rclone']],
  ['ftp-sync',        'FTP',  'sync', tree(5000, 100), FAR, 1,    ['rclone', 'lftp']],
];

function fastest(times: PeerTimes): { peer: string; seconds: number } | undefined {
  const finished = Object.entries(times).flatMap(([peer, seconds]) =>
    typeof seconds === 'number' ? { peer, seconds } : [],
  );
  return finished.sort((one, other) => one.seconds - other.seconds)[0];
}

async function timePeers(stage: Stage, rivals: Peer[], times: PeerTimes): Promise<void> {
  for (const peer of rivals) {
    const best = fastest(times);
    const limit = best ? best.seconds * (stage.roundTripMs ? 1 : NOISE) : RUN_LIMIT_SECONDS;
    const earlier = times[peer] ?? limit;
    if (typeof earlier !== 'number' || earlier > limit) continue;
    try {
      const timing = await timeClient(stage, peers[peer](stage), limit);
      if (timing) times[peer] = Math.min(timing.seconds, peer in times ? earlier : timing.seconds);
      else times[peer] ??= 'slower';
      console.error(`  ${peer}: ${timing ? '' : 'cut off at '}${(timing?.seconds ?? limit).toFixed(2)} s`);
    } catch (error) {
      times[peer] ??= 'failed';
      console.error(`  ${peer} failed. ${(error as Error).message}`);
    }
  }
}

function describe({ protocol, action, data, roundTripMs, goal }: Race, times: PeerTimes, ours?: Timing): Line {
  const best = fastest(times);
  const ratio = best && ours && best.seconds / ours.seconds;
  const shown = (time: number | string): string => (typeof time === 'number' ? `${time.toFixed(2)} s` : time);
  const others = Object.entries(times).filter(([peer]) => peer !== best?.peer);
  const doing = { down: 'down', up: 'up', list: '`ls -l`', sync: 'sync with nothing to do' }[action];
  return {
    work: `${protocol}, ${describeData(data)}, ${doing}`,
    'round trip': roundTripMs ? `${roundTripMs} ms` : 'none',
    wherry: ours ? shown(ours.seconds) : '',
    'fastest peer': best ? `${best.peer} ${shown(best.seconds)}` : '',
    ratio: ratio?.toFixed(2) ?? '',
    target: String(goal),
    result: ratio ? verdict(ratio >= goal) : '',
    'other peers': others.map(([peer, time]) => `${peer} ${shown(time)}`).join(', '),
  };
}

async function run(scope: Scope, race: Race, settings: Settings): Promise<Line> {
  const { only, scale, runs = race.roundTripMs ? 1 : LOOPBACK_RUNS } = settings;
  const memory = join(cacheRoot, 'peer-times', `${race.name}-${scale}.json`);
  const times: PeerTimes = only === 'wherry' && existsSync(memory) ? JSON.parse(readFileSync(memory, 'utf8')) : {};
  mkdirSync(dirname(memory), { recursive: true });

  const stage = await setStage(scope, race);
  const ours: Timing[] = [];
  for (let round = 0; round < runs; round++) {
    if (only !== 'wherry') {
      await timePeers(stage, race.rivals, times);
      writeFileSync(memory, JSON.stringify(times));
    }
    if (only !== 'peers') ours.push(await timeWherry(race.name, stage, settings));
  }
  return describe(race, times, ours.sort((one, other) => one.seconds - other.seconds)[0]);
}

export const races: Row[] = TABLE.map(([name, protocol, action, data, roundTripMs, goal, rivals]) => ({
  name,
  section: 'Beside other clients',
  async *measure(scope, settings) {
    const race = { name, protocol, action, data: scaled(data, settings.scale), roundTripMs, goal, rivals };
    yield await run(scope, race, settings);
  },
}));
