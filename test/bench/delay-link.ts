import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { installPackages, isRoot } from '../../build/debian.ts';
import type { Scope } from '../support/scope.ts';
import { temporaryFolder } from '../support/temporary-folder.ts';

export interface LinkEnd {
  namespace: string;
  host: string;
}

export function inNamespace(namespace: string, words: string[]): string[] {
  return ['nsenter', `--net=/run/netns/${namespace}`, ...words];
}

function ip(words: string): void {
  execFileSync('ip', words.split(' '));
}

function configure({ namespace, host }: LinkEnd, other: LinkEnd): void {
  ip(`-n ${namespace} link set lo up`);
  ip(`-n ${namespace} address add ${host} peer ${other.host} dev far`);
  // The default queue of 500 packets would drop bursts.
  ip(`-n ${namespace} link set far txqueuelen 50000 up`);
  // Otherwise each client would start with what TCP learned from the one before.
  const forget = 'echo 1 > /proc/sys/net/ipv4/tcp_no_metrics_save';
  execFileSync('ip', ['netns', 'exec', namespace, 'sh', '-c', forget]);
}

/** Two new network namespaces, each of which can reach only the other. */
export async function startDelayLink(scope: Scope, roundTripMs: number): Promise<Record<'client' | 'server', LinkEnd>> {
  if (!isRoot) throw new Error('Only root can make the network namespaces for a link with latency.');
  installPackages(['iproute2', 'gcc', 'libc6-dev']);
  const program = join(temporaryFolder('link'), 'delay-link');
  execFileSync('cc', ['-O2', '-Wall', '-o', program, join(import.meta.dirname, 'delay-link.c')]);

  // RFC 2544 sets these addresses aside for benchmarks.
  const client = { namespace: `wherry-${process.pid}-client`, host: '198.18.0.1' };
  const server = { namespace: `wherry-${process.pid}-server`, host: '198.18.0.2' };
  for (const { namespace } of [client, server]) {
    ip(`netns add ${namespace}`);
    scope.defer(() => ip(`netns delete ${namespace}`));
  }

  const args = [`/run/netns/${client.namespace}`, `/run/netns/${server.namespace}`, String(roundTripMs * 500)];
  // A real link does not slow down when its ends are busy.
  const link = spawn('nice', ['-n', '-10', program, ...args], { stdio: ['pipe', 'pipe', 'inherit'] });
  scope.defer(() => link.kill());
  const linked = await Promise.race([once(link.stdout, 'data'), once(link, 'exit').then(() => undefined)]);
  if (!linked) throw new Error('The delay link did not start.');
  configure(client, server);
  configure(server, client);
  return { client, server };
}
