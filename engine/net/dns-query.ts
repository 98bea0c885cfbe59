import type { Resolver } from 'node:dns/promises';
import { isIP } from 'node:net';
import { WherryError } from '../../shared/errors.ts';
import { bytesToName } from '../../shared/names.ts';
import { systemLookup } from './connect.ts';

export const RECORD_TYPES = ['A', 'AAAA', 'MX', 'SRV', 'CNAME', 'PTR', 'TXT'] as const;
export type DnsRecordType = (typeof RECORD_TYPES)[number];

export interface DnsMailServer {
  readonly name: string;
  readonly priority: number;
}

export interface DnsServer extends DnsMailServer {
  readonly weight: number;
  readonly port: number;
}

export interface Records {
  readonly addresses?: readonly string[];
  readonly mailServers?: readonly DnsMailServer[];
  readonly servers?: readonly DnsServer[];
  readonly canonicalName?: string | undefined;
  readonly hostNames?: readonly string[];
  readonly texts?: readonly string[];
}

/** The name under which an address has its PTR record. Any other label stays as it is. */
function reverseName(label: string): string {
  if (isIP(label) === 0) return label;
  if (isIP(label) === 4) return `${label.split('.').reverse().join('.')}.in-addr.arpa`;
  // The URL parser turns an IPv4 tail into hex groups.
  const halves = new URL(`x://[${label.replace(/%.*/, '')}]`).host.slice(1, -1).split('::');
  const [head = '', tail = ''] = halves.map((half) => half.replace(/(\w+):?/g, (_, group) => group.padStart(4, '0')));
  return `${[...(head + tail.padStart(32 - head.length, '0'))].reverse().join('.')}.ip6.arpa`;
}

function byPriority<Entry extends DnsMailServer>(entries: Entry[]): Entry[] {
  return entries.sort((one, other) => one.priority - other.priority);
}

async function ask(resolver: Resolver, label: string, type: DnsRecordType, usesSystem: boolean): Promise<Records> {
  switch (type) {
    case 'A':
    case 'AAAA': {
      const family = type === 'A' ? 4 : 6;
      if (!isIP(label) && !usesSystem) return { addresses: await resolver[`resolve${family}`](label) };
      const addresses = isIP(label) ? [label] : await systemLookup(label);
      return { addresses: addresses.filter((address) => isIP(address) === family) };
    }
    case 'MX': {
      const records = await resolver.resolveMx(label);
      return { mailServers: byPriority(records.map(({ exchange, priority }) => ({ name: exchange, priority }))) };
    }
    case 'SRV': {
      const records = await resolver.resolveSrv(label);
      return {
        servers: byPriority(records.map(({ name, priority, weight, port }) => ({ name, priority, weight, port }))),
      };
    }
    case 'CNAME':
      return { canonicalName: (await resolver.resolveCname(label))[0] };
    case 'PTR':
      return { hostNames: await resolver.resolvePtr(reverseName(label)) };
    case 'TXT': {
      // A record comes in pieces of 255 bytes, which Node reads as Latin-1.
      const records = await resolver.resolveTxt(label);
      return { texts: records.map((pieces) => bytesToName(Buffer.from(pieces.join(''), 'latin1'))) };
    }
  }
}

function toDnsError(cause: unknown, label: string): WherryError {
  const { code, message: detail } = cause as NodeJS.ErrnoException;
  if (code === 'ETIMEOUT') return new WherryError('timeout', { message: 'No name server answered in time.', cause });
  if (code === 'ENOTFOUND') return new WherryError('hostNotFound', { message: `“${label}” does not exist.`, cause });
  if (code === 'EBADNAME') return new WherryError('invalidArgument', { message: `“${label}” is not a name.`, cause });
  const message = `The name server could not look up “${label}”.`;
  return new WherryError('hostNotFound', { message, detail, retryable: true, cause });
}

/** Without `nameServers`, addresses come from the system, so that the hosts file and search domains count. */
export async function queryDns(
  label: string,
  type: DnsRecordType,
  nameServers: readonly string[] | undefined,
  signal: AbortSignal,
): Promise<Records> {
  const resolver = new (await import('node:dns/promises')).Resolver();
  signal.throwIfAborted();
  signal.addEventListener('abort', () => resolver.cancel());
  try {
    if (nameServers) resolver.setServers(nameServers);
  } catch (cause) {
    const message = 'A name server is an IP address, with a port if need be, as in 127.0.0.1:5353.';
    throw new WherryError('invalidArgument', { message, cause });
  }
  try {
    return await ask(resolver, label, type, nameServers === undefined);
  } catch (thrown) {
    if ((thrown as NodeJS.ErrnoException).code === 'ENODATA') return {};
    throw toDnsError(thrown, label);
  }
}
