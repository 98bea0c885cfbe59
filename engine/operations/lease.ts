import { toWherryError, type WherryError } from '../../shared/errors.ts';
import type { ProtocolOperationType } from '../../shared/snapshots.ts';
import type { Url } from '../../shared/url.ts';
import { NetworkOperation } from '../protocols/network-operation.ts';
import type { NetworkProtocol } from '../protocols/network-protocol.ts';
import type { RequestOf } from '../protocols/requests.ts';
import { Roster } from '../protocols/roster.ts';
import type { Claim, ConnectionPool } from './connection-pool.ts';

/** A connection held for one long transfer. */
export interface Lease {
  readonly protocol: NetworkProtocol;
  run<Type extends ProtocolOperationType>(
    type: Type,
    url: Url,
    request: RequestOf<Type>,
    signal: AbortSignal,
  ): NetworkOperation<Type>;
  release(): void;
}

type OnFinished = (operation: NetworkOperation) => void;

/** A signal's list of listeners is searched at each change, and a job has hundreds of operations on one signal. */
const stoppable = new WeakMap<AbortSignal, Roster<NetworkOperation>>();

export function stopOnAbort(operation: NetworkOperation, signal: AbortSignal | undefined): void {
  if (signal?.aborted) operation.stop();
  if (!signal || signal.aborted) return;
  const operations = stoppable.get(signal) ?? new Roster();
  if (!stoppable.has(signal)) {
    stoppable.set(signal, operations);
    signal.addEventListener('abort', () => {
      for (const running of [...operations]) running.stop();
    });
  }
  operations.add(operation);
  operation.on('finished', () => operations.delete(operation));
}

function lease(
  pool: ConnectionPool,
  signal: AbortSignal,
  onFinished: OnFinished,
  isSecond = false,
): Promise<Lease | null> {
  signal.throwIfAborted();
  let withdraw = (): void => {};
  return new Promise<Lease | null>((resolve, reject) => {
    const claim: Claim = {
      lane: 'transfer',
      isWhole: true,
      onImpossible: isSecond ? () => resolve(null) : undefined,
      fail: (error) => reject(toWherryError(error, pool.site.url)),
      grant(protocol, release) {
        let lastError: WherryError | null = null;
        let isReleased = false;
        resolve({
          protocol,
          run(type, url, request, runSignal) {
            const operation = new NetworkOperation(type, url, request, [url.safeHref]);
            operation.on('finished', () => {
              lastError = operation.error;
              onFinished(operation);
            });
            stopOnAbort(operation, runSignal);
            protocol.addOperation(operation);
            return operation;
          },
          release() {
            if (!isReleased) release(lastError);
            isReleased = true;
          },
        });
      },
    };
    withdraw = () => {
      pool.withdraw(claim);
      reject(signal.reason);
    };
    signal.addEventListener('abort', withdraw);
    pool.add(claim);
  }).finally(() => signal.removeEventListener('abort', withdraw));
}

const order = new WeakMap<ConnectionPool, number>();
const pairTurns = new WeakMap<ConnectionPool, Promise<unknown>>();
let lastOrder = 0;

function orderOf(pool: ConnectionPool): number {
  if (!order.has(pool)) order.set(pool, ++lastOrder);
  return order.get(pool) ?? 0;
}

/**
 * Transfers that each hold one connection and wait for another could wait for ever. So two sites are always taken in
 * the same order, and on one site only one transfer at a time is between its first connection and its second.
 */
export async function leasePair(
  source: ConnectionPool,
  target: ConnectionPool,
  signal: AbortSignal,
  onFinished: OnFinished,
): Promise<{ source: Lease; target: Lease | null }> {
  const takeBoth = async (one: ConnectionPool, other: ConnectionPool): Promise<[Lease, Lease | null]> => {
    const first = (await lease(one, signal, onFinished)) as Lease;
    try {
      return [first, await lease(other, signal, onFinished, one === other)];
    } catch (thrown) {
      first.release();
      throw thrown;
    }
  };
  if (source === target) {
    const take = (): Promise<[Lease, Lease | null]> => takeBoth(source, source);
    const previous = pairTurns.get(source) ?? Promise.resolve();
    const turn = untilAborted(previous, signal).then(take);
    pairTurns.set(
      source,
      Promise.allSettled([previous, turn]).then(() => {}),
    );
    const [first, second] = await turn;
    return { source: first, target: second };
  }
  const isSourceFirst = orderOf(source) < orderOf(target);
  const [first, second] = await (isSourceFirst ? takeBoth(source, target) : takeBoth(target, source));
  return isSourceFirst ? { source: first, target: second } : { source: second as Lease, target: first };
}

/** Settles as `promise` does, or rejects as soon as `signal` fires. */
export function untilAborted<Value>(promise: Promise<Value>, signal: AbortSignal): Promise<Value> {
  return new Promise((resolve, reject) => {
    const abort = (): void => reject(signal.reason);
    if (signal.aborted) abort();
    signal.addEventListener('abort', abort);
    promise.then(resolve, reject).finally(() => signal.removeEventListener('abort', abort));
  });
}
