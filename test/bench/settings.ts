import { parseArgs } from 'node:util';

export const CONNECTIONS: number = 8;
export const LOOPBACK_RUNS: number = 2;

export interface Settings {
  /** Patterns for the names of the rows to run. None means all. */
  filters: RegExp[];
  scale: number;
  runs: number | undefined;
  only: 'wherry' | 'peers' | undefined;
  node: string;
  profile: boolean;
  log: boolean;
}

export const USAGE: string = `Usage: npm run bench -- [OPTION…] [ROW…]

A ROW is a regular expression for the start of a row's name. By default every row runs.

  --only wherry  compare with the peers' times from the last run at this scale
  --only peers   time and remember the peers alone
  --scale 0.1    shrink every count and size
  --runs N       take the best of N runs (by default ${LOOPBACK_RUNS} on loopback, and 1 with latency)
  --node PATH    run the command on this Node (by default the one that runs npm, as an installed command would)
  --profile      save the command's CPU profile as test-results/ROW.cpuprofile
  --log          save the command's protocol log as test-results/ROW.log
  --help         list the rows`;

function positive(name: string, text: string): number {
  if (!(Number(text) > 0)) throw new Error(`--${name} takes a number above 0, not "${text}".`);
  return Number(text);
}

/** Returns nothing when asked for help. */
export function readSettings(): Settings | undefined {
  const text = { type: 'string' } as const;
  const flag = { type: 'boolean', default: false } as const;
  const { values, positionals } = parseArgs({
    allowPositionals: true,
    options: { only: text, scale: text, runs: text, node: text, profile: flag, log: flag, help: flag },
  });
  const { only, scale = '1', runs, node, profile, log, help } = values;
  if (help) return undefined;
  if (only !== undefined && only !== 'wherry' && only !== 'peers') throw new Error('--only takes wherry or peers.');
  return {
    filters: positionals.map((pattern) => new RegExp(`^(${pattern})`)),
    scale: positive('scale', scale),
    runs: runs === undefined ? undefined : positive('runs', runs),
    only,
    node: node ?? process.env.npm_node_execpath ?? process.execPath,
    profile: profile === true,
    log: log === true,
  };
}
