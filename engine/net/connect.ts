import { isIP } from 'node:net';
import { WherryError } from '../../shared/errors.ts';
import { toNetworkError, type WaitOptions } from './deadline.ts';
import { Wire } from './wire.ts';

export interface ConnectOptions extends WaitOptions {
  readonly localAddress?: string | undefined;
  readonly localPort?: number | undefined;
  /** Gives a name's addresses, in place of the system's resolver. */
  readonly lookup?: ((host: string) => Promise<readonly string[]>) | undefined;
}

/** How long one address has to itself before the next is tried beside it, in milliseconds (RFC 8305). */
const HEAD_START = 250;

export function checkPort(port: number, lowest: 0 | 1): void {
  if (Number.isInteger(port) && port >= lowest && port <= 65535) return;
  throw new WherryError('invalidArgument', { message: `A port is a number from ${lowest} to 65535, not ${port}.` });
}

export function checkAddress(address: string): void {
  if (!isIP(address)) throw new WherryError('invalidArgument', { message: `“${address}” is not an IP address.` });
}

/** An IPv4 peer of a socket that takes both families shows as `::ffff:1.2.3.4`. */
export function plainAddress(address: string | undefined): string {
  return address?.replace(/^::ffff:(?=\d+\.)/i, '') ?? '';
}

export async function systemLookup(host: string): Promise<string[]> {
  const { lookup } = await import('node:dns/promises');
  return (await lookup(host, { all: true })).map(({ address }) => address);
}

export async function findAddresses(host: string, lookup: ConnectOptions['lookup']): Promise<readonly string[]> {
  if (isIP(host)) return [host];
  const message = `The host “${host}” was not found. Check its name and your network.`;
  let addresses: readonly string[];
  try {
    addresses = host ? await (lookup ?? systemLookup)(host) : [];
  } catch (cause) {
    const retryable = (cause as NodeJS.ErrnoException).code === 'EAI_AGAIN';
    throw new WherryError('hostNotFound', { message, retryable, cause });
  }
  if (addresses.length === 0) throw new WherryError('hostNotFound', { message });
  for (const address of addresses) checkAddress(address);
  return addresses;
}

/** Takes the families in turn, so that a broken one costs a single head start. */
function interleave(addresses: readonly string[]): string[] {
  const family = isIP(addresses[0] ?? '');
  const first = addresses.filter((address) => isIP(address) === family);
  const second = addresses.filter((address) => isIP(address) !== family);
  return addresses.flatMap((_, index) => [first[index] ?? [], second[index] ?? []].flat());
}

/**
 * Connects to whichever address answers first, and returns a function that gives up. Node's own fallback drops an
 * attempt when it starts the next, which fails on a slow link.
 */
export function connectToAny(
  addresses: readonly string[],
  port: number,
  { localAddress, localPort }: ConnectOptions,
  done: (outcome: Wire | WherryError) => void,
): () => void {
  const untried = interleave(addresses);
  const attempts = new Set<Wire>();
  let telling: NodeJS.ErrnoException | undefined;
  let timer: NodeJS.Timeout | undefined;

  const cancel = (): void => {
    clearTimeout(timer);
    for (const wire of attempts) wire.destroy();
    attempts.clear();
  };
  const tryNext = (): void => {
    clearTimeout(timer);
    const host = untried.shift();
    if (host === undefined) {
      if (attempts.size === 0) done(toNetworkError(telling));
      return;
    }
    const wire = new Wire();
    const onError = (error: NodeJS.ErrnoException): void => {
      // A refusal says more than another family's "network unreachable".
      if (!telling || error.code === 'ECONNREFUSED') telling = error;
      if (attempts.delete(wire)) tryNext();
    };
    attempts.add(wire);
    wire.stream.once('error', onError).connect({ host, port, localAddress, localPort }, () => {
      attempts.delete(wire);
      cancel();
      done(wire);
    });
    if (untried.length > 0) timer = setTimeout(tryNext, HEAD_START);
  };
  tryNext();
  return cancel;
}
