import { EventEmitter } from 'node:events';
import { type ErrorCode, toWherryError, WherryError } from '../../shared/errors.ts';
import { componentProblem } from '../../shared/names.ts';
import type { OperationSnapshot, OperationState, OperationType } from '../../shared/snapshots.ts';
import type { Url } from '../../shared/url.ts';
import type { ListingProblem, UrlInfo } from '../../shared/url-info.ts';
import { MAX_LISTING_ENTRIES } from './limits.ts';
import type { GetRequest, PutRequest, RequestOf, ResultOf } from './requests.ts';

/** What an operation tells of its course. Protocols and operators repeat these, with the operation as the last argument. */
export interface OperationEvents {
  start: [];
  newChildren: [children: readonly UrlInfo[]];
  /** The listener may keep the buffer. */
  data: [data: Buffer];
  /** `bytesTotal` is -1 where it is not known. */
  dataTransferProgress: [bytesDone: number, bytesTotal: number];
  finished: [];
}

/** What a source said of a file as it was opened. */
export type OpenedFile = Partial<Pick<UrlInfo, 'size' | 'modified' | 'etag' | 'permissions'>>;

const PUT_STEP = 1024 * 1024;
let lastId = 0;

/**
 * One request and its fate. It ends exactly once. Awaiting it gives its result or throws its WherryError; an operation
 * that nobody awaits rejects nothing.
 */
export class NetworkOperation<Type extends OperationType = OperationType>
  extends EventEmitter<OperationEvents>
  implements PromiseLike<ResultOf<Type>>
{
  readonly id: number = ++lastId;
  readonly type: Type;
  readonly url: Url;
  readonly request: RequestOf<Type>;
  /** The arguments as the caller gave them, without passwords. */
  readonly args: readonly string[];
  /** The lines and names of a listing that could not be used. */
  readonly problems: ListingProblem[] = [];
  /** For `get`: the whole file's size, time and ETag, as far as the source told them. */
  opened: OpenedFile = {};
  /** The bytes that `get` has passed on or `put` has taken. */
  bytesDone = 0;

  #state: OperationState = 'waiting';
  #error: WherryError | null = null;
  #result: ResultOf<Type> | undefined;
  #promise: Promise<ResultOf<Type>> | undefined;
  #controller: AbortController | undefined;
  #stopReason: WherryError | null = null;
  readonly #stopListeners: (() => void)[] = [];
  readonly #children: UrlInfo[] = [];
  readonly #unclaimed: Buffer[] = [];

  constructor(type: Type, url: Url, request: RequestOf<Type>, args: readonly string[] = []) {
    super();
    this.type = type;
    this.url = url;
    this.request = request;
    this.args = args;
    // The operator, the session and the protocol all listen, which alone would set off Node's leak warning.
    this.setMaxListeners(0);
  }

  get state(): OperationState {
    return this.#state;
  }

  get isFinished(): boolean {
    return this.#state !== 'waiting' && this.#state !== 'inProgress';
  }

  get error(): WherryError | null {
    return this.#error;
  }

  get errorCode(): ErrorCode | null {
    return this.#error?.code ?? null;
  }

  /** The server's own words about a failure, or else the error's sentence. */
  get protocolDetail(): string {
    return this.#error?.detail ?? this.#error?.message ?? '';
  }

  get result(): ResultOf<Type> | undefined {
    return this.#result;
  }

  /** Fires on `stop()`. A protocol must then give up soon. */
  get signal(): AbortSignal {
    this.#controller ??= new AbortController();
    if (this.#stopReason) this.#controller.abort(this.#stopReason);
    return this.#controller.signal;
  }

  /** Like `signal.aborted`, without the cost of making a signal. */
  get isStopping(): boolean {
    return this.#stopReason !== null;
  }

  arg(index: number): string {
    return this.args[index] ?? '';
  }

  /** The bytes of an argument: for `put`, argument 1 is the data, where it was given whole. */
  rawArg(index: number): Uint8Array {
    const { source } = this.request as Partial<PutRequest>;
    return index === 1 && source instanceof Uint8Array ? source : Buffer.from(this.arg(index));
  }

  is<Wanted extends OperationType>(type: Wanted): this is NetworkOperation<Wanted> {
    return (this.type as OperationType) === type;
  }

  /** A waiting operation ends at once; one in progress ends when its protocol has let go of it. */
  stop(): void {
    if (this.isFinished || this.#stopReason) return;
    this.#stopReason = new WherryError('stopped', { url: this.url });
    this.#controller?.abort(this.#stopReason);
    if (this.#state === 'waiting') this.fail(this.#stopReason);
    for (const listener of this.#stopListeners.splice(0)) if (!this.isFinished) listener();
  }

  /** Like listening to `signal`, without the cost of making one. It is not called once the operation has ended. */
  whenStopping(listener: () => void): void {
    if (!this.#stopReason) this.#stopListeners.push(listener);
    else if (!this.isFinished) listener();
  }

  // biome-ignore lint/suspicious/noThenProperty: an operation is meant to be awaited
  then<Done = ResultOf<Type>, Failed = never>(
    onDone?: ((result: ResultOf<Type>) => Done | PromiseLike<Done>) | null,
    onFailed?: ((error: WherryError) => Failed | PromiseLike<Failed>) | null,
  ): Promise<Done | Failed> {
    this.#promise ??= new Promise((resolve, reject) => {
      const settle = (): void => (this.#error ? reject(this.#error) : resolve(this.#result as ResultOf<Type>));
      if (this.isFinished) settle();
      else this.prependListener('finished', settle);
    });
    return this.#promise.then(onDone, onFailed);
  }

  catch<Failed>(onFailed: (error: WherryError) => Failed | PromiseLike<Failed>): Promise<ResultOf<Type> | Failed> {
    return this.then(null, onFailed);
  }

  finally(onFinished: () => void): Promise<ResultOf<Type>> {
    return this.then().finally(onFinished);
  }

  snapshot(): OperationSnapshot {
    const { id, type, args, state } = this;
    return { id, type, url: this.url.safeHref, args, state, error: this.#error?.toJSON() ?? null };
  }

  /** For `operationListChildren`. Drops `.` and `..`, and reports any name that is not one path component. */
  addChildren(children: readonly UrlInfo[]): void {
    this.#checkRunning();
    const accepted = children.filter(({ name }) => {
      const reason = componentProblem(name);
      if (reason && name !== '.' && name !== '..') this.addProblem({ text: name, reason });
      return reason === null;
    });
    for (const child of accepted) this.#children.push(child);
    this.#checkListingSize();
    if (accepted.length > 0) this.#tell('newChildren', accepted);
  }

  /** For `operationListChildren`: a line that could not be understood. */
  addProblem({ text, reason }: ListingProblem): void {
    this.problems.push({ text: text.slice(0, 200), reason });
    this.#checkListingSize();
  }

  /** For `operationGet`, before the first chunk, and again after the last if the file is seen to have changed. */
  describe(file: OpenedFile): void {
    this.opened = { ...this.opened, ...file };
  }

  /** For `operationGet`: passes a chunk on. Wait for it before reusing the chunk or sending another. */
  async write(given: Uint8Array): Promise<void> {
    this.#checkRunning();
    const { sink, offset = 0, length } = this.request as GetRequest;
    // A protocol without ranges sends the whole file, whatever the length asked for.
    const chunk = length === undefined ? given : given.subarray(0, Math.max(0, length - this.bytesDone));
    if (chunk.length === 0) return;
    const isHeard = this.listenerCount('data') > 0;
    if (isHeard) this.#tell('data', Buffer.from(chunk));
    else if (!sink) this.#unclaimed.push(Buffer.from(chunk));
    this.bytesDone += chunk.length;
    await sink?.(chunk);
    const { size } = this.opened;
    const rest = size === undefined || size === null ? null : size - offset;
    this.reportProgress(this.bytesDone, rest === null ? (length ?? -1) : Math.min(rest, length ?? rest));
  }

  /** For `operationPut`: the lent chunks to store. Where `request.source` is a Uint8Array, it can be read again. */
  async *read(): AsyncGenerator<Uint8Array, void> {
    const { source, size } = this.request as PutRequest;
    const total = source instanceof Uint8Array ? source.length : (size ?? -1);
    this.bytesDone = 0;
    for await (const chunk of source instanceof Uint8Array ? steps(source) : source) {
      this.#checkRunning();
      yield chunk;
      this.reportProgress(this.bytesDone + chunk.length, total);
    }
  }

  reportProgress(bytesDone: number, bytesTotal: number): void {
    this.bytesDone = bytesDone;
    this.#tell('dataTransferProgress', bytesDone, bytesTotal);
  }

  /** Runs `work` as this operation's whole course. It never rejects, and does nothing for one that has been stopped. */
  async perform(work: () => Promise<unknown>): Promise<void> {
    if (this.#state !== 'waiting') return;
    this.#state = 'inProgress';
    this.#tell('start');
    try {
      this.#checkRunning();
      const returned = await work();
      if (this.isFinished) return;
      const gathered = this.type === 'get' ? Buffer.concat(this.#unclaimed.splice(0)) : returned;
      this.#result = (this.type === 'listChildren' ? this.#children : gathered) as ResultOf<Type>;
      this.#state = 'done';
      this.#tell('finished');
    } catch (thrown) {
      this.fail(thrown);
    }
  }

  /** Ends the operation as failed, or as stopped if it was told to stop. Does nothing once it has ended. */
  fail(thrown: unknown): void {
    if (this.isFinished) return;
    this.#error = this.#stopReason ?? toWherryError(thrown, this.url);
    this.#state = this.#error.code === 'stopped' ? 'stopped' : 'failed';
    this.#tell('finished');
  }

  #checkRunning(): void {
    const reason = this.#stopReason ?? this.#error;
    if (reason) throw reason;
  }

  #checkListingSize(): void {
    if (this.#children.length + this.problems.length <= MAX_LISTING_ENTRIES) return;
    const message = `The folder has more than ${MAX_LISTING_ENTRIES.toLocaleString('en')} entries, the most that Wherry lists.`;
    throw new WherryError('limitExceeded', { message });
  }

  /** A listener that throws is the application's fault: it surfaces as uncaught, and the engine's listeners still run. */
  #tell<Name extends keyof OperationEvents>(name: Name, ...args: OperationEvents[Name]): void {
    for (const listener of (this as EventEmitter).rawListeners(name)) {
      try {
        listener.apply(this, args);
      } catch (thrown) {
        process.nextTick(() => {
          throw thrown;
        });
      }
    }
  }
}

function* steps(bytes: Uint8Array): Generator<Uint8Array> {
  for (let at = 0; at < bytes.length; at += PUT_STEP) yield bytes.subarray(at, at + PUT_STEP);
}
