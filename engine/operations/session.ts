import { toWherryError, WherryError } from '../../shared/errors.ts';
import type { ProtocolOperationType } from '../../shared/snapshots.ts';
import { Url } from '../../shared/url.ts';
import { checkHost } from '../protocols/built-in.ts';
import { SMALL_FILE_SIZE } from '../protocols/limits.ts';
import { NetworkOperation } from '../protocols/network-operation.ts';
import { NetworkProtocol, unsupported } from '../protocols/network-protocol.ts';
import { DEFAULT_FACTS, type ProtocolFacts, type RequestOf } from '../protocols/requests.ts';
import { Site, type SiteHost } from '../protocols/site.ts';
import { ChangedFolders } from './changed-folders.ts';
import { type Claim, ConnectionPool, type Lane } from './connection-pool.ts';
import { type Lease, leasePair, stopOnAbort } from './lease.ts';

export interface SessionOptions extends SiteHost {
  /** Milliseconds after which an unused connection closes. Until then it keeps the process alive. */
  readonly idleTime?: number;
  /** Hears of each operation that a UrlOperator makes. */
  readonly onOperation?: (operation: NetworkOperation) => void;
  /** This session has changed what the folder holds. Changes that come close together are told once. */
  readonly onChange?: (folder: Url) => void;
}

export interface RunOptions {
  readonly signal?: AbortSignal;
  readonly lane?: Lane;
  /** Promises that a `get` is short and that its sink never waits, so that it can share a connection. */
  readonly isSmall?: boolean;
}

const DEFAULT_IDLE_TIME = 2000;

/** The connections, logins and trust decisions that a set of operators and jobs share. */
export class Session {
  readonly options: SessionOptions;
  readonly #pools = new Map<string, ConnectionPool>();
  readonly #lastKeys = new Map<string, { readonly password: string; readonly key: string }>();
  readonly #changes: ChangedFolders | null;

  constructor(options: SessionOptions = {}) {
    this.options = options;
    this.#changes = options.onChange ? new ChangedFolders(options.onChange) : null;
  }

  /** Throws for an invalid URL or an unknown protocol. */
  site(url: Url): Site {
    return this.pool(url).site;
  }

  facts(url: Url): ProtocolFacts {
    return this.#knows(url) ? this.pool(url).sample.facts : DEFAULT_FACTS;
  }

  supportedOperations(url: Url): readonly ProtocolOperationType[] {
    return this.#knows(url) ? this.pool(url).sample.supportedOperations : [];
  }

  /** Runs one operation of a protocol on a pooled connection. */
  run<Type extends ProtocolOperationType>(
    type: Type,
    url: Url,
    request: RequestOf<Type>,
    options: RunOptions = {},
  ): NetworkOperation<Type> {
    const operation = new NetworkOperation(type, url, request, [url.safeHref]);
    stopOnAbort(operation, options.signal);
    this.submit(operation, options);
    return operation;
  }

  /** Closes the connections to a site, and stops what runs on them. */
  async disconnect(url: Url): Promise<void> {
    const pools = [...this.#pools.values()].filter(({ site }) => site.status.origin === url.origin);
    await Promise.all(pools.map((pool) => pool.close(new WherryError('stopped'))));
  }

  /** Closes every connection, and stops what runs on them. */
  async close(): Promise<void> {
    await Promise.all([...this.#pools.values()].map((pool) => pool.close(new WherryError('stopped'))));
    this.#changes?.flush();
  }

  /**
   * Whether a connection to this URL's site has ever been open.
   * @internal
   */
  hasReached(url: Url): boolean {
    return [...this.#pools.values()].some((pool) => pool.wasOpen && pool.site.status.origin === url.origin);
  }

  /** @internal */
  submit(operation: NetworkOperation, { lane = 'transfer', isSmall = false }: RunOptions): void {
    if (operation.isFinished) return;
    let pool: ConnectionPool;
    try {
      pool = this.pool(operation.url);
      const type = operation.type as ProtocolOperationType;
      if (!pool.sample.supportedOperations.includes(type)) throw unsupported(operation.url, type);
    } catch (thrown) {
      // Later, so that the caller can listen first.
      queueMicrotask(() => operation.fail(thrown));
      return;
    }
    const claim: Claim = {
      lane,
      isWhole: !isSmall && needsWholeConnection(operation),
      grant: (protocol, release) => {
        operation.prependListener('finished', () => release(operation.error));
        protocol.addOperation(operation);
      },
      fail: (error) => operation.fail(error),
    };
    operation.on('finished', () => {
      pool.withdraw(claim);
      this.#changes?.note(operation);
    });
    pool.add(claim);
  }

  /**
   * A connection to each end of a transfer. `target` is null where both are on one site that has a single connection.
   * @internal
   */
  leasePair(source: Url, target: Url, signal: AbortSignal): Promise<{ source: Lease; target: Lease | null }> {
    return leasePair(this.pool(source), this.pool(target), signal, (operation) => this.#changes?.note(operation));
  }

  /** @internal */
  pool(url: Url): ConnectionPool {
    const { problem, protocol } = url;
    if (problem) throw new WherryError('invalidUrl', { message: problem });
    // A URL with another password must not ride on a connection that is logged in.
    const key = url.hasPassword ? this.#keyWithPassword(url) : url.origin;
    let pool = this.#pools.get(key);
    if (!pool) {
      checkHost(url);
      const create = (): NetworkProtocol => NetworkProtocol.getNetworkProtocol(protocol) ?? unknownProtocol(url);
      try {
        pool = new ConnectionPool(
          new Site(new Url(url), this.options),
          create,
          this.options.idleTime ?? DEFAULT_IDLE_TIME,
        );
      } catch (thrown) {
        throw toWherryError(thrown, url);
      }
      this.#pools.set(key, pool);
    }
    return pool;
  }

  /** Joining and hashing the two afresh would cost more than the rest of a lookup. */
  #keyWithPassword({ origin, password }: Url): string {
    let last = this.#lastKeys.get(origin);
    if (last?.password !== password) {
      last = { password, key: `${origin} ${password}` };
      this.#lastKeys.set(origin, last);
    }
    return last.key;
  }

  #knows(url: Url): boolean {
    try {
      return !!this.pool(url);
    } catch {
      // An operation on this URL will fail with the reason.
      return false;
    }
  }
}

function unknownProtocol({ protocol }: Url): never {
  const known = NetworkProtocol.registeredProtocols.join(', ');
  throw new WherryError('unknownProtocol', {
    message: `Wherry does not know the protocol “${protocol}”. Use one of: ${known}.`,
  });
}

function needsWholeConnection(operation: NetworkOperation): boolean {
  if (!operation.is('put')) return ['get', 'checksum', 'serverCopy'].includes(operation.type);
  const { source } = operation.request;
  return !(source instanceof Uint8Array) || source.length > SMALL_FILE_SIZE;
}
