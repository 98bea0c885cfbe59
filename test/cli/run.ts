import { type ChildProcessWithoutNullStreams, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { electronRuntime } from '../../build/electron-runtime.ts';
import { builtCommand } from '../../build/paths.ts';
import { environmentFor } from '../support/environment.ts';
import { oldestNode } from '../support/oldest-node.ts';
import { temporaryFolder } from '../support/temporary-folder.ts';

export interface RunOptions {
  /** The oldest supported Node by default. Electron's has BoringSSL in place of OpenSSL. */
  runtime?: 'node' | 'electron';
  /** HOME, with WHERRY_HOME inside it. By default a new, empty folder. */
  home?: string;
  /** By default `home`. */
  cwd?: string;
  env?: NodeJS.ProcessEnv;
  input?: string | Uint8Array;
}

export interface Outcome {
  code: number | null;
  signal: NodeJS.Signals | null;
  stdout: string;
  stdoutBytes: Buffer;
  stderr: string;
}

export interface Running {
  child: ChildProcessWithoutNullStreams;
  outcome: Promise<Outcome>;
}

const RUN_LIMIT_MS = 120_000;

/** Starts a JavaScript file: neither runtime can load TypeScript. */
function startScript(file: string, args: string[] = [], options: RunOptions = {}): Running {
  const home = options.home ?? temporaryFolder('home');
  const inElectron = options.runtime === 'electron';
  const child = spawn(inElectron ? electronRuntime().executable : oldestNode(), [file, ...args], {
    cwd: options.cwd ?? home,
    env: environmentFor(home, { ELECTRON_RUN_AS_NODE: inElectron ? '1' : undefined, ...options.env }),
    timeout: RUN_LIMIT_MS,
    killSignal: 'SIGKILL',
  });
  const stdout: Buffer[] = [];
  const stderr: Buffer[] = [];
  child.stdout.on('data', (piece) => stdout.push(piece));
  child.stderr.on('data', (piece) => stderr.push(piece));
  child.stdin.end(options.input);
  const outcome = once(child, 'close').then(([code, signal]): Outcome => {
    const stdoutBytes = Buffer.concat(stdout);
    return { code, signal, stdout: stdoutBytes.toString(), stdoutBytes, stderr: Buffer.concat(stderr).toString() };
  });
  return { child, outcome };
}

export function runScript(file: string, args: string[] = [], options: RunOptions = {}): Promise<Outcome> {
  return startScript(file, args, options).outcome;
}

/** Starts the built command, for a test that signals it. */
export function startWherry(args: string[], options: RunOptions = {}): Running {
  if (!existsSync(builtCommand)) throw new Error(`${builtCommand} is not built. Run: npm run build cli`);
  return startScript(builtCommand, args, options);
}

export function runWherry(args: string[], options: RunOptions = {}): Promise<Outcome> {
  return startWherry(args, options).outcome;
}
