import { EventEmitter } from 'node:events';
import { Duplex } from 'node:stream';
import { toWherryError, WherryError } from '../../shared/errors.ts';
import { bytesToName, nameToBytes } from '../../shared/names.ts';
import { ChunkQueue, LINE_FEED } from './chunk-queue.ts';

export interface OpenMode {
  readonly read?: boolean;
  readonly write?: boolean;
  /** Every write goes to the end. Implies `write`. */
  readonly append?: boolean;
  readonly truncate?: boolean;
  /** No buffering. */
  readonly raw?: boolean;
  /** Stores a line feed as the system's line ending, or as CR LF on every system, and reads it back as a line feed. */
  readonly translate?: boolean | 'crlf';
}

export type DeviceStatus =
  | 'ok'
  | 'readError'
  | 'writeError'
  | 'fatalError'
  | 'openError'
  | 'connectError'
  | 'abortError'
  | 'timeOutError'
  | 'unspecifiedError';

/** Sockets answer at once from their buffers; files answer later. Code for any device awaits both. */
export type Awaitable<Value> = Value | Promise<Value>;
export type EventMap<Events> = Record<keyof Events, unknown[]>;

export const BLOCK_SIZE = 64 * 1024;

/** Text is encoded as UTF-8. Bytes are not copied. */
export function toBuffer(data: Uint8Array | string): Buffer {
  const bytes = typeof data === 'string' ? nameToBytes(data) : data;
  if (!(bytes instanceof Uint8Array)) {
    throw new WherryError('invalidArgument', { message: 'Data must be a string or a Uint8Array.' });
  }
  return Buffer.isBuffer(bytes) ? bytes : Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}

export function checkCount(count: number, what: string): void {
  if (count >= 0 && (Number.isSafeInteger(count) || count === Infinity)) return;
  throw new WherryError('invalidArgument', { message: `${what} must be a whole number, 0 or more, not ${count}.` });
}

/**
 * Something that bytes are read from and written to. A subclass supplies `size`, `readBlock`, `writeBlock` and
 * `ungetch`, and gets the rest. A call that fails throws a WherryError and sets `status`.
 */
export abstract class IODevice<Events extends EventMap<Events> = Record<never, never>> extends EventEmitter<Events> {
  #mode: OpenMode | null = null;
  #status: DeviceStatus = 'ok';

  abstract get size(): number;
  /** An empty result means that there is nothing to read now. */
  abstract readBlock(maxLength: number): Awaitable<Buffer>;
  /** Returns how many bytes were accepted. */
  abstract writeBlock(data: Uint8Array | string): Awaitable<number>;
  abstract ungetch(byte: number): Awaitable<number>;

  /** Null while the device is closed. */
  get mode(): OpenMode | null {
    return this.#mode;
  }

  get status(): DeviceStatus {
    return this.#status;
  }

  get isOpen(): boolean {
    return this.#mode !== null;
  }

  get isInactive(): boolean {
    return !this.isOpen;
  }

  get isReadable(): boolean {
    return this.#mode?.read === true;
  }

  get isWritable(): boolean {
    return this.#mode?.write === true;
  }

  get isReadWrite(): boolean {
    return this.isReadable && this.isWritable;
  }

  get isRaw(): boolean {
    return this.#mode?.raw === true;
  }

  get isBuffered(): boolean {
    return !this.isRaw;
  }

  get isTranslated(): boolean {
    return Boolean(this.#mode?.translate);
  }

  get isDirectAccess(): boolean {
    return false;
  }

  get isSequentialAccess(): boolean {
    return !this.isDirectAccess;
  }

  get position(): number {
    return 0;
  }

  get atEnd(): boolean {
    return this.position >= this.size;
  }

  open(mode: OpenMode): Awaitable<void> {
    this.setMode(this.checkMode(mode));
  }

  close(): Awaitable<void> {
    this.setMode(null);
  }

  flush(): Awaitable<void> {}

  /** Moves to `position`, and says whether the device could. */
  at(position: number): Awaitable<boolean> {
    return position === this.position;
  }

  reset(): Awaitable<boolean> {
    return this.at(0);
  }

  resetStatus(): void {
    this.#status = 'ok';
  }

  /** The next byte, or -1 if there is none. */
  getch(): Awaitable<number> {
    return Promise.resolve(this.readBlock(1)).then((bytes) => bytes[0] ?? -1);
  }

  /** Returns the byte, or -1 if there was no room for it. */
  putch(byte: number): Awaitable<number> {
    return Promise.resolve(this.writeBlock(Uint8Array.of(byte))).then((count) => (count === 1 ? byte : -1));
  }

  /** The next line with its line feed, cut at `maxLength` bytes. Empty if there is none. */
  readLine(maxLength = Infinity): Awaitable<string> {
    return this.#readLineByBytes(maxLength);
  }

  readAll(): Awaitable<Buffer> {
    return this.#readAllByBlocks();
  }

  /** A Node stream on the open device, with the sides that its mode has, or only `side`. Its end closes the device. */
  toStream(side?: 'read' | 'write'): Duplex {
    const readable = side !== 'write' && (this.isReadable || (!this.isOpen && this.hasUnreadBytes));
    const writable = side !== 'read' && this.isWritable;
    if (!readable && !writable) throw this.#notOpenFor(side ?? 'read');
    const settle = (work: () => Awaitable<void>, done: (error: Error | null) => void): void => {
      (async () => work())().then(() => done(null), done);
    };
    const sides = { readable, writable };
    const stream: Duplex = new Duplex({
      ...sides,
      read: () => {
        this.pullBlock().then(
          (block) => stream.push(block),
          (error: Error) => stream.destroy(error),
        );
      },
      write: (block: Buffer, _encoding, done) => settle(() => this.pushBlock(block), done),
      final: (done) => settle(() => this.finishWriting(), done),
      destroy: (error, done) =>
        settle(
          () => (error ? this.abort() : this.close()),
          (closeError) => done(error ?? closeError),
        ),
    });
    return stream;
  }

  /** Whether bytes outlive the closing, as a socket's do. */
  protected get hasUnreadBytes(): boolean {
    return false;
  }

  /** For `toStream`: waits for the next block, or gives null at the end. */
  protected async pullBlock(): Promise<Buffer | null> {
    const block = await this.readBlock(BLOCK_SIZE);
    return block.length > 0 ? block : null;
  }

  /** For `toStream`: writes the whole block, and resolves when the device is ready for more. */
  protected async pushBlock(block: Buffer): Promise<void> {
    for (let written = 0; written < block.length; ) {
      const count = await this.writeBlock(block.subarray(written));
      if (count <= 0) throw this.failure('writeError', new WherryError('noSpace'));
      written += count;
    }
  }

  /** For `toStream`: nothing more will be written. */
  protected finishWriting(): Awaitable<void> {
    return this.flush();
  }

  /** For `toStream`: closes after an error. */
  protected abort(): Awaitable<void> {
    return this.close();
  }

  protected setMode(mode: OpenMode | null): void {
    this.#mode = mode;
    if (mode) this.#status = 'ok';
  }

  /** Returns the mode with what it implies, or throws if the device cannot be opened in it. */
  protected checkMode<Mode extends OpenMode>(mode: Mode): Mode {
    const write = Boolean(mode?.write || mode?.append);
    const refuse = (message: string): WherryError =>
      this.failure('openError', new WherryError('invalidArgument', { message }));
    if (this.isOpen) throw refuse('The device is already open.');
    if (!mode?.read && !write) throw refuse('Open a device with { read: true }, { write: true } or both.');
    if (mode.truncate && !write) throw refuse('A device that is only read cannot be truncated.');
    if (mode.raw && mode.translate) throw refuse('A raw device cannot translate line endings.');
    return { ...mode, read: Boolean(mode.read), write };
  }

  protected checkOpenFor(side: 'read' | 'write'): void {
    if (!this.#mode?.[side]) throw this.#notOpenFor(side);
  }

  /** Sets the status, and returns the error to throw. */
  protected failure(status: DeviceStatus, thrown: unknown): WherryError {
    this.#status = status;
    return toWherryError(thrown);
  }

  #notOpenFor(side: 'read' | 'write'): WherryError {
    const message = `The device is not open for ${side === 'read' ? 'reading' : 'writing'}.`;
    return this.failure(`${side}Error`, new WherryError('invalidArgument', { message }));
  }

  async #readLineByBytes(maxLength: number): Promise<string> {
    const line: number[] = [];
    while (line.length < maxLength && line.at(-1) !== LINE_FEED) {
      const byte = await this.getch();
      if (byte < 0) break;
      line.push(byte);
    }
    return bytesToName(Uint8Array.from(line));
  }

  async #readAllByBlocks(): Promise<Buffer> {
    const all = new ChunkQueue();
    for (;;) {
      const block = await this.readBlock(BLOCK_SIZE);
      if (block.length === 0) return all.take(Infinity);
      all.push(block);
    }
  }
}
