import { EventEmitter } from 'node:events';
import type { OperationType, ProtocolOperationType } from '../shared/snapshots.ts';
import { Url, type UrlLike } from '../shared/url.ts';
import { opensAsFolder, type UrlInfo } from '../shared/url-info.ts';
import { checkArguments } from './operations/check-arguments.ts';
import { ChildCache } from './operations/child-cache.ts';
import type { Lane } from './operations/connection-pool.ts';
import { ConnectionRelay } from './operations/connection-relay.ts';
import { makeFolders, removeTree } from './operations/folders.ts';
import { loadNameFilter } from './operations/name-filter.ts';
import { letGo, type PutData, requestFor } from './operations/put-source.ts';
import { renameFreely } from './operations/rename.ts';
import { Session } from './operations/session.ts';
import { absoluteUrl } from './protocols/file/local-path.ts';
import { NetworkOperation } from './protocols/network-operation.ts';
import { type NetworkEvents, relayEvents } from './protocols/operation-events.ts';
import type { Attributes, GetRequest, RequestOf } from './protocols/requests.ts';

export interface UrlOperatorEvents extends NetworkEvents {
  /** The list holds the one operation that copies or moves the next file or folder. */
  startedNextCopy: [operations: readonly NetworkOperation[]];
}

export interface UrlOperatorOptions {
  /** By default, one that all operators of the process share. */
  readonly session?: Session;
  /** `browse`, the default, has a connection of its own, so that it never waits behind transfers. */
  readonly lane?: Lane;
}

type Listener<Name extends keyof UrlOperatorEvents> = (...args: UrlOperatorEvents[Name]) => void;
type CopyOperation = NetworkOperation<'copy' | 'move'>;

let sharedSession: Session | undefined;

function isList(from: UrlLike | readonly UrlLike[]): from is readonly UrlLike[] {
  return Array.isArray(from);
}

/**
 * Acts on a URL and its children. Each call returns its operation at once; they run one after another, and each emits
 * `finished` exactly once. A location is a whole URL, or a path from this one that is taken letter for letter.
 */
export class UrlOperator extends Url {
  /** Wildcards, such as `*.txt;*.md`, for the files that `newChildren` tells. Folders always pass. */
  nameFilter = '';
  readonly session: Session;
  readonly #lane: Lane;
  readonly #events = new EventEmitter();
  readonly #unfinished = new Set<NetworkOperation>();
  readonly #cache = new ChildCache();
  readonly #connections = new ConnectionRelay((...change) => this.#events.emit('connectionStateChanged', ...change));
  #lastTurn: Promise<void> = Promise.resolve();
  #matchesFilter: (name: string) => boolean = () => true;

  constructor(url?: UrlLike, options?: UrlOperatorOptions);
  constructor(url: UrlLike, relative: string, checkSlash?: boolean);
  constructor(url?: UrlLike, second?: string | UrlOperatorOptions, checkSlash = false) {
    super(url, typeof second === 'string' ? second : undefined, checkSlash);
    const original = url instanceof UrlOperator ? url : undefined;
    const options = typeof second === 'object' ? second : {};
    sharedSession ??= new Session();
    this.session = options.session ?? original?.session ?? sharedSession;
    this.#lane = options.lane ?? (original ? original.#lane : 'browse');
    this.nameFilter = original?.nameFilter ?? '';
  }

  on<Name extends keyof UrlOperatorEvents>(name: Name, listener: Listener<Name>): this {
    this.#events.on(name, listener as () => void);
    return this;
  }

  once<Name extends keyof UrlOperatorEvents>(name: Name, listener: Listener<Name>): this {
    this.#events.once(name, listener as () => void);
    return this;
  }

  off<Name extends keyof UrlOperatorEvents>(name: Name, listener: Listener<Name>): this {
    this.#events.off(name, listener as () => void);
    return this;
  }

  /** The same as `off`. Node's `events.once` and `events.on` call it. */
  removeListener<Name extends keyof UrlOperatorEvents>(name: Name, listener: Listener<Name>): this {
    return this.off(name, listener);
  }

  /** The operation's own result is never filtered. */
  listChildren(): NetworkOperation<'listChildren'> {
    return this.#direct('listChildren', this.#locate(), {});
  }

  stat(location?: UrlLike, options: { readonly follow?: boolean } = {}): NetworkOperation<'stat'> {
    return this.#direct('stat', this.#locate(location), options, location);
  }

  /** With `parents`, missing folders above it are made too, and an existing folder is no error. */
  mkdir(location?: UrlLike, { parents = false }: { readonly parents?: boolean } = {}): NetworkOperation<'mkdir'> {
    const url = this.#locate(location);
    if (!parents) return this.#direct('mkdir', url, {}, location);
    const operation = this.#create('mkdir', url, {}, [location]);
    return this.#compound(operation, (signal) => makeFolders(this.session, url, { signal, lane: this.#lane }));
  }

  /** A file, a link or an empty folder; with `recursive`, a folder and all in it. */
  remove(location?: UrlLike, { recursive = false }: { readonly recursive?: boolean } = {}): NetworkOperation<'remove'> {
    const url = this.#locate(location);
    if (!recursive) return this.#direct('remove', url, {}, location);
    const operation = this.#create('remove', url, {}, [location]);
    return this.#compound(operation, (signal) => removeTree(this.session, url, signal));
  }

  /** Never replaces: an existing `newName` is `alreadyExists`. */
  rename(oldName: UrlLike, newName: UrlLike): NetworkOperation<'rename'> {
    const [url, to] = [this.#locate(oldName), this.#locate(newName)];
    const operation = this.#create('rename', url, { to, replace: false }, [oldName, newName]);
    return this.#compound(operation, (signal) => renameFreely(this.session, url, to, { signal, lane: this.#lane }));
  }

  /** The bytes go to `sink` and to `data` listeners. Where there are neither, they are the result. */
  get(location?: UrlLike, request: Pick<GetRequest, 'offset' | 'length' | 'sink'> = {}): NetworkOperation<'get'> {
    return this.#direct('get', this.#locate(location), request, location);
  }

  /** Writes straight to the name. `copy` is the way that never leaves half a file there. */
  put(data: PutData, location?: UrlLike): NetworkOperation<'put'> {
    return this.#direct('put', this.#locate(location), requestFor(data), location).on('finished', () => letGo(data));
  }

  setAttributes(location: UrlLike | undefined, attributes: Attributes): NetworkOperation<'setAttributes'> {
    return this.#direct('setAttributes', this.#locate(location), attributes, location);
  }

  freeSpace(): NetworkOperation<'freeSpace'> {
    return this.#direct('freeSpace', this.#locate(), {});
  }

  /** Copies files or folders into the folder `to`, or as `to` where `toPath` is false. Existing files are replaced. */
  copy(from: UrlLike, to: UrlLike, move?: boolean, toPath?: boolean): CopyOperation;
  copy(from: readonly UrlLike[], to: UrlLike, move?: boolean): CopyOperation[];
  copy(from: UrlLike | readonly UrlLike[], to: UrlLike, move = false, toPath = true): CopyOperation | CopyOperation[] {
    if (isList(from)) return from.map((one) => this.copy(one, to, move));
    const [source, target] = [this.#locate(from), this.#locate(to)];
    if (toPath && target.isValid) target.addPath(source.baseName);
    const operation = this.#create(move ? 'move' : 'copy', source, { to: target }, [from, to]);
    operation.prependListener('start', () => this.#events.emit('startedNextCopy', [operation]));
    return this.#compound(operation, async () => {
      const { performCopy } = await import('./transfer/copy-operation.ts');
      await performCopy(this.session, operation);
    });
  }

  move(from: UrlLike, to: UrlLike, toPath?: boolean): CopyOperation;
  move(from: readonly UrlLike[], to: UrlLike): CopyOperation[];
  move(from: UrlLike | readonly UrlLike[], to: UrlLike, toPath = true): CopyOperation | CopyOperation[] {
    return isList(from) ? this.copy(from, to, true) : this.copy(from, to, true, toPath);
  }

  /** Stops the operation in progress and all that wait. */
  stop(): void {
    for (const operation of [...this.#unfinished]) operation.stop();
  }

  /** From the last listing, kept up with this operator's own changes; null for a name that is not in it. */
  info(name: string): UrlInfo | null {
    return this.#cache.child(this.#locate(), name);
  }

  /** Whether this URL, or its child `name`, is a folder or a link to one. Null until a listing or `stat` has told. */
  isDir(name?: string): boolean | null {
    if (name === undefined) return this.#cache.isFolder(this.#locate());
    const info = this.info(name);
    return info && opensAsFolder(info);
  }

  clearEntries(): void {
    this.#cache.clear();
  }

  #locate(location?: UrlLike): Url {
    const base = absoluteUrl(this);
    if (location === undefined || location === '') return base;
    if (typeof location !== 'string' || !base.isValid || /^([a-z][a-z0-9+.-]+:\/|[a-z]:[\\/])/i.test(location)) {
      return absoluteUrl(location);
    }
    if (location.startsWith('/')) base.path = location;
    else base.addPath(location);
    return Object.assign(base, { query: '', ref: '' });
  }

  #create<Type extends OperationType>(
    type: Type,
    url: Url,
    request: RequestOf<Type>,
    given: readonly (UrlLike | undefined)[],
  ): NetworkOperation<Type> {
    const args = given.map((arg) => {
      const isName = typeof arg === 'string' && !arg.includes('://');
      return isName ? arg : (arg === undefined ? url : new Url(arg)).safeHref;
    });
    return new NetworkOperation(type, url, request, args);
  }

  #direct<Type extends ProtocolOperationType>(
    type: Type,
    url: Url,
    request: RequestOf<Type>,
    given?: UrlLike,
  ): NetworkOperation<Type> {
    const operation = this.#create(type, url, request, [given]);
    return this.#enqueue(operation, () => this.session.submit(operation, { lane: this.#lane }));
  }

  #compound<Operation extends NetworkOperation>(
    operation: Operation,
    work: (signal: AbortSignal) => Promise<void>,
  ): Operation {
    return this.#enqueue(operation, () => void operation.perform(() => work(operation.signal)));
  }

  #enqueue<Operation extends NetworkOperation>(operation: Operation, begin: () => void): Operation {
    const filter = operation.type === 'listChildren' ? this.nameFilter : '';
    this.#unfinished.add(operation);
    const finished = new Promise<void>((resolve) => {
      operation.on('finished', () => {
        this.#unfinished.delete(operation);
        this.#cache.note(operation);
        resolve();
      });
    });
    relayEvents(operation, this.#events, (child) => opensAsFolder(child) || this.#matchesFilter(child.name));
    this.#lastTurn = this.#lastTurn.then(async () => {
      try {
        if (operation.isFinished) return;
        this.#matchesFilter = await loadNameFilter(filter);
        const { url, request } = operation;
        for (const end of 'to' in request ? [url, request.to as Url] : [url]) {
          this.#connections.follow(this.session.site(end), finished);
        }
        checkArguments(operation, this.session);
        begin();
      } catch (thrown) {
        operation.fail(thrown);
      }
      await finished;
    });
    this.session.options.onOperation?.(operation);
    return operation;
  }
}
