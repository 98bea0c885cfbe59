import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';

export interface Command {
  words: string[];
  env: Record<string, string>;
}

const START_LIMIT_MS = 60_000;
const KEPT_OUTPUT = 256 * 1024;
const LISTEN_STATE = '0A';

/** A process may end between being listed and being read, or signalled. */
function unlessGone<T>(action: () => T): T | undefined {
  try {
    return action();
  } catch (error) {
    if (['ENOENT', 'ESRCH', 'EINVAL'].includes((error as NodeJS.ErrnoException).code ?? '')) return undefined;
    throw error;
  }
}

// A trial connection would count against a server's connection limit, so this asks the kernel.
function isListening(pid: number, port: number): boolean {
  const suffix = `:${port.toString(16).toUpperCase().padStart(4, '0')}`;
  return ['tcp', 'tcp6']
    .flatMap((table) => unlessGone(() => readFileSync(`/proc/${pid}/net/${table}`, 'latin1').split('\n')) ?? [])
    .map((row) => row.trim().split(/\s+/))
    .some(([, local, , state]) => state === LISTEN_STATE && local?.endsWith(suffix));
}

// vsftpd and sshd give each session a process group of its own, so signalling one group would miss them.
function family(pid: number): number[] {
  const parents = new Map<number, number>();
  for (const entry of readdirSync('/proc').filter((name) => /^\d+$/.test(name))) {
    const status = unlessGone(() => readFileSync(`/proc/${entry}/stat`, 'latin1'));
    if (status) parents.set(Number(entry), Number(status.slice(status.lastIndexOf(')')).split(' ')[2]));
  }
  const members = new Set([pid]);
  for (const member of members) for (const [child, parent] of parents) if (parent === member) members.add(child);
  return [...members];
}

function hasEnded(pid: number): boolean {
  if (!existsSync(`/proc/${pid}`)) return true;
  return /\) Z /.test(unlessGone(() => readFileSync(`/proc/${pid}/stat`, 'latin1')) ?? ') Z ');
}

/** A server's processes, in the foreground. */
export class Daemon {
  output = '';
  readonly #child: ChildProcess;

  private constructor({ words: [program = '', ...args], env }: Command) {
    this.#child = spawn(program, args, {
      env: { PATH: '/usr/sbin:/usr/bin:/sbin:/bin', LANG: 'C.UTF-8', TZ: 'UTC', ...env },
      stdio: ['ignore', 'pipe', 'pipe'],
    });
    const keep = (text: unknown): void => {
      this.output = (this.output + text).slice(-KEPT_OUTPUT);
    };
    this.#child.on('error', keep);
    this.#child.stdout?.on('data', keep);
    this.#child.stderr?.on('data', keep);
  }

  static async start(command: Command, port: number): Promise<Daemon> {
    const daemon = new Daemon(command);
    const deadline = Date.now() + START_LIMIT_MS;
    while (daemon.#pid !== undefined && Date.now() < deadline) {
      if (isListening(daemon.#pid, port)) return daemon;
      await sleep(15);
    }
    await daemon.stop();
    throw new Error(`The server did not start: ${command.words.join(' ')}\n${daemon.output}`);
  }

  get #pid(): number | undefined {
    return this.#child.exitCode === null && this.#child.signalCode === null ? this.#child.pid : undefined;
  }

  /** Ends the server and all its sessions at once, as a crash would. */
  async stop(): Promise<void> {
    const pid = this.#pid;
    if (pid === undefined) return;
    const exited = once(this.#child, 'exit');
    unlessGone(() => process.kill(pid, 'SIGSTOP'));
    const members = family(pid);
    for (const member of members) unlessGone(() => process.kill(member, 'SIGKILL'));
    await exited;
    while (!members.every(hasEnded)) await sleep(5);
  }
}
