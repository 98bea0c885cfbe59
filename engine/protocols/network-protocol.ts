import { EventEmitter } from 'node:events';
import { WherryError } from '../../shared/errors.ts';
import type { LogEntry, ProtocolOperationType } from '../../shared/snapshots.ts';
import { Url, type UrlLike } from '../../shared/url.ts';
import { UrlInfo } from '../../shared/url-info.ts';
import { NetworkOperation } from './network-operation.ts';
import { type ConnectionState, type NetworkEvents, relayEvents } from './operation-events.ts';
import { type Checksum, DEFAULT_FACTS, type ProtocolFacts, type ResultOf } from './requests.ts';
import { Roster } from './roster.ts';
import { Site } from './site.ts';

export interface NetworkProtocolEvents extends NetworkEvents {
  newChild: [child: UrlInfo, operation: NetworkOperation];
  /** It was idle for its auto-delete time, and has closed its connection. */
  released: [];
}

export type NetworkProtocolFactory = (new () => NetworkProtocol) | (() => NetworkProtocol);

const METHODS = {
  listChildren: 'operationListChildren',
  stat: 'operationStat',
  get: 'operationGet',
  put: 'operationPut',
  mkdir: 'operationMkDir',
  remove: 'operationRemove',
  rename: 'operationRename',
  setAttributes: 'operationSetAttributes',
  link: 'operationLink',
  checksum: 'operationChecksum',
  serverCopy: 'operationServerCopy',
  freeSpace: 'operationFreeSpace',
} as const satisfies Record<ProtocolOperationType, string>;

/** How long a stopped operation may go on before its connection is closed under it. */
const STOP_GRACE = 2000;
const factories = new Map<string, NetworkProtocolFactory>();
let lastConnection = 0;

/**
 * One connection to one site. A subclass implements the `operation…` methods that it can, as `Operations` describes
 * them: each returns when it is done or throws, and this class sets the state and emits the events. Its constructor
 * takes nothing and does no work.
 */
export abstract class NetworkProtocol extends EventEmitter<NetworkProtocolEvents> {
  static registerNetworkProtocol(protocol: string, factory: NetworkProtocolFactory): void {
    if (!/^[a-z][a-z0-9+.-]+$/i.test(protocol) || typeof factory !== 'function') {
      const message = `“${protocol}” cannot be registered. Give a name such as “nntp”, and a subclass of NetworkProtocol.`;
      throw new WherryError('invalidArgument', { message });
    }
    factories.set(protocol.toLowerCase(), factory);
  }

  /** A new instance, or null if nothing is registered under that name. */
  static getNetworkProtocol(protocol: string): NetworkProtocol | null {
    const factory = factories.get(protocol.toLowerCase());
    if (!factory) return null;
    const isClass = factory.prototype instanceof NetworkProtocol;
    return isClass ? new (factory as new () => NetworkProtocol)() : (factory as () => NetworkProtocol)();
  }

  static hasOnlyLocalFileSystem(): boolean {
    return NetworkProtocol.registeredProtocols.every((protocol) => protocol === 'file');
  }

  static get registeredProtocols(): string[] {
    return [...factories.keys()];
  }

  #site: Site = new Site(new Url());
  readonly #number = ++lastConnection;
  #implemented: readonly ProtocolOperationType[] | undefined;
  #waiting: NetworkOperation[] = [];
  readonly #running = new Roster<NetworkOperation>();
  #connecting: Promise<void> | null = null;
  #lifetime = new AbortController();
  #connectionState: ConnectionState = 'closed';
  #idleTime: number | null = null;
  #idleTimer: NodeJS.Timeout | undefined;

  /** What all connections to this site share: settings, login, trust, and what has been learnt about it. */
  get site(): Site {
    return this.#site;
  }

  set site(site: Site) {
    this.#site = site;
  }

  /** The site's URL. Each operation has its own, with the path. */
  get url(): Url {
    return this.#site.url;
  }

  set url(url: UrlLike) {
    this.#site = new Site(new Url(url));
  }

  /** By default, the operations whose methods exist. `stat` can be done by listing the parent. */
  get supportedOperations(): readonly ProtocolOperationType[] {
    this.#implemented ??= (Object.keys(METHODS) as ProtocolOperationType[]).filter(
      (type) => this[METHODS[type]] ?? (type === 'stat' && this.operationListChildren),
    );
    return this.#implemented;
  }

  /** Override as `{ ...super.facts, ranges: true }`. What a connection learns belongs in `site`, so that all agree. */
  get facts(): ProtocolFacts {
    return DEFAULT_FACTS;
  }

  /** How many operations this connection takes at once. They are started in the order in which they were added. */
  get maxConcurrentOperations(): number {
    return 1;
  }

  get connectionState(): ConnectionState {
    return this.#connectionState;
  }

  /** The oldest one, where there are several. */
  get operationInProgress(): NetworkOperation | null {
    const [oldest = null] = this.#running;
    return oldest;
  }

  get autoDelete(): boolean {
    return this.#idleTime !== null;
  }

  /** Whether `serverCopy` can reach `target`, and whether it needs a connection to it as `peer`. */
  serverCopyTo(_target: Site): 'alone' | 'withPeer' | null {
    return null;
  }

  /** Closes the connection, and emits `released`, once no operation has run for `milliseconds`. */
  setAutoDelete(enabled: boolean, milliseconds = 10_000): void {
    this.#idleTime = enabled ? milliseconds : null;
    this.#watchIdle();
  }

  /** Queues the operation and returns at once. */
  addOperation(operation: NetworkOperation): void {
    relayEvents(operation, this);
    this.#waiting.push(operation);
    clearTimeout(this.#idleTimer);
    queueMicrotask(() => this.#startWaiting());
  }

  /** Stops the operations that have not started. */
  clearOperationQueue(): void {
    for (const operation of this.#waiting.splice(0)) operation.stop();
  }

  stop(): void {
    this.clearOperationQueue();
    for (const operation of [...this.#running]) operation.stop();
  }

  /** Opens the connection if it is not open. Operations do this themselves. */
  connect(): Promise<void> {
    this.#connecting ??= (async () => {
      try {
        await this.checkConnection(this.#lifetime.signal);
      } finally {
        // Never before the assignment above, even if checkConnection throws at once.
        queueMicrotask(() => {
          this.#connecting = null;
        });
      }
    })();
    return this.#connecting;
  }

  /** Stops everything and closes the connection. A later operation opens it again. */
  async close(): Promise<void> {
    this.stop();
    clearTimeout(this.#idleTimer);
    await this.#disconnect();
  }

  /**
   * Called before every operation, never twice at once. Returns when the connection is open and logged in, opening it
   * (again) if need be, or throws. `tooManyConnections` makes the pool shrink. `signal` fires on `close()`.
   */
  protected async checkConnection(_signal: AbortSignal): Promise<void> {}

  /** Lets go of every socket and timer, without waiting on the server. */
  protected async closeConnection(): Promise<void> {}

  protected operationListChildren?(operation: NetworkOperation<'listChildren'>): Promise<void>;
  protected operationStat?(operation: NetworkOperation<'stat'>): Promise<UrlInfo>;
  protected operationGet?(operation: NetworkOperation<'get'>): Promise<void>;
  protected operationPut?(operation: NetworkOperation<'put'>): Promise<ResultOf<'put'>>;
  protected operationMkDir?(operation: NetworkOperation<'mkdir'>): Promise<void>;
  protected operationRemove?(operation: NetworkOperation<'remove'>): Promise<void>;
  protected operationRename?(operation: NetworkOperation<'rename'>): Promise<void>;
  protected operationSetAttributes?(operation: NetworkOperation<'setAttributes'>): Promise<void>;
  protected operationLink?(operation: NetworkOperation<'link'>): Promise<void>;
  protected operationChecksum?(operation: NetworkOperation<'checksum'>): Promise<Checksum>;
  protected operationServerCopy?(operation: NetworkOperation<'serverCopy'>): Promise<void>;
  protected operationFreeSpace?(operation: NetworkOperation<'freeSpace'>): Promise<number>;

  protected setConnectionState(state: ConnectionState, message?: string): void {
    if (state === this.#connectionState) return;
    this.#connectionState = state;
    const { host } = this.url;
    const usual = {
      hostFound: `Found ${host}`,
      connected: `Connected to ${host}`,
      closed: `Disconnected from ${host}`,
    };
    this.log('status', message ?? usual[state]);
    this.emit('connectionStateChanged', state, message ?? usual[state]);
  }

  /** Adds to the protocol log. Mask secrets first. */
  protected log(kind: LogEntry['kind'], text: string): void {
    this.#site.log(this.#number, kind, text);
  }

  /** Finds an entry in its parent's listing: the `stat` of a protocol or a server that has no other. */
  protected async statByListing({ url, signal }: NetworkOperation): Promise<UrlInfo> {
    const name = url.baseName;
    if (name === '') return new UrlInfo({ name, type: 'directory' });
    const listing = new NetworkOperation('listChildren', url.parent(), {});
    signal.addEventListener('abort', () => listing.stop());
    await listing.perform(async () => this.operationListChildren?.(listing));
    const found = (await listing).find((child) => child.name === name);
    if (!found) throw new WherryError(listing.problems.length > 0 ? 'incompleteListing' : 'notFound');
    return found;
  }

  async #disconnect(): Promise<void> {
    this.#lifetime.abort(new WherryError('stopped'));
    this.#lifetime = new AbortController();
    try {
      await this.closeConnection();
    } catch (thrown) {
      this.log('error', `Closing failed: ${String(thrown)}`);
    }
    this.setConnectionState('closed');
  }

  #startWaiting(): void {
    while (this.#running.size < this.maxConcurrentOperations) {
      const operation = this.#waiting.shift();
      if (!operation) break;
      if (operation.isFinished) continue;
      this.#running.add(operation);
      operation.prependListener('finished', () => {
        this.#running.delete(operation);
        queueMicrotask(() => this.#startWaiting());
      });
      void operation.perform(() => this.#run(operation));
    }
    this.#watchIdle();
  }

  async #run(operation: NetworkOperation): Promise<unknown> {
    const type = operation.type as ProtocolOperationType;
    if (!this.supportedOperations.includes(type)) throw unsupported(this.url, type);
    let isConnected = false;
    operation.whenStopping(() => {
      // Nothing has been sent yet, so there is nothing to wait for.
      if (!isConnected) return operation.fail(new WherryError('stopped'));
      const timer = setTimeout(() => void this.#disconnect().then(() => operation.fail(null)), STOP_GRACE);
      operation.on('finished', () => clearTimeout(timer));
    });
    await this.connect();
    if (operation.isFinished) return;
    isConnected = true;
    if (operation.is('get') && operation.request.offset && !this.facts.ranges) throw new WherryError('rangeRefused');
    const method = this[METHODS[type]] as ((operation: NetworkOperation) => Promise<unknown>) | undefined;
    if (method) return method.call(this, operation);
    if (type === 'stat') return this.statByListing(operation);
    throw unsupported(this.url, type);
  }

  #watchIdle(): void {
    clearTimeout(this.#idleTimer);
    if (this.#idleTime === null || this.#running.size + this.#waiting.length > 0) return;
    this.#idleTimer = setTimeout(
      () => void this.#disconnect().then(() => this.emit('released')),
      this.#idleTime,
    ).unref();
  }
}

const ACTIONS: Readonly<Record<ProtocolOperationType, string>> = {
  listChildren: 'list folders',
  stat: 'describe files',
  get: 'read files',
  put: 'write files',
  mkdir: 'make folders',
  remove: 'delete',
  rename: 'rename',
  setAttributes: 'change times or permissions',
  link: 'make links',
  checksum: 'give checksums',
  serverCopy: 'copy on the server',
  freeSpace: 'tell the free space',
};

export function unsupported({ protocol }: Url, type: ProtocolOperationType): WherryError {
  return new WherryError('unsupported', { message: `The ${protocol} protocol cannot ${ACTIONS[type] ?? type}.` });
}
