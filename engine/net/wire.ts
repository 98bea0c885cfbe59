import { Socket as NodeSocket } from 'node:net';
import { WherryError } from '../../shared/errors.ts';
import { POOLED_SIZE } from '../io/buffer-pool.ts';
import { BLOCK_SIZE } from '../io/io-device.ts';

/** How long a connection closed in order waits for the peer's own close, in milliseconds. */
const LINGER = 30_000;

export interface Receiver {
  /** Memory for the next read, if the receiver has some. */
  room(): Buffer | null;
  /** `bytes` were read into the last `room`. */
  filled(room: Buffer, length: number): void;
  /** The receiver may keep `bytes`. */
  received(bytes: Buffer): void;
  ended(): void;
  failed(error: Error): void;
}

/** What Node knows of a socket but does not publish. Every use must cope with its absence. */
interface NodeInternals {
  readonly _handle?: {
    readonly fd?: number;
    readonly writeQueueSize?: number;
    useUserBuffer?(buffer: Buffer): void;
  } | null;
}

/** The system's number for a Node socket or server, or -1 where it has none, as on Windows. */
export function descriptorOf(holder: object | null): number {
  return (holder as NodeInternals | null)?._handle?.fd ?? -1;
}

interface OnRead {
  buffer(): Buffer;
  callback(length: number, buffer: Buffer): boolean;
}

/**
 * Node ignores `onread` for TLS over an existing socket, and then allocates for every record. This sets it up as Node
 * would. Where Node's insides have changed it does nothing, and the bytes come as `data` events.
 */
function readIntoMemory(stream: NodeSocket, { buffer, callback }: OnRead): void {
  const symbols = Object.getOwnPropertySymbols(stream);
  const [next, maker, listener] = ['kBuffer', 'kBufferGen', 'kBufferCb'].map((name) =>
    symbols.find(({ description }) => description === name),
  );
  const handle = (stream as NodeInternals)._handle;
  if (!next || !maker || !listener || !handle?.useUserBuffer) return;
  const first = buffer();
  Object.assign(stream, { [next]: first, [maker]: buffer, [listener]: callback });
  handle.useUserBuffer(first);
}

/** One read is handled before the next begins, so every socket can share this. */
const scratch = Buffer.allocUnsafeSlow(POOLED_SIZE);
const smallScratch = scratch.subarray(0, BLOCK_SIZE);

const ignore = (): void => undefined;

/** A Node socket, read by the cheapest way that it allows. */
export class Wire {
  readonly stream: NodeSocket;
  /** The wire that carries this one, if this one is TLS. */
  readonly #carrier: Wire | null;
  #receiver: Receiver | null = null;
  #isPaused = false;
  readonly #onData = (bytes: Buffer): void => this.#receiver?.received(bytes);
  readonly #onEnd = (): void => this.#receiver?.ended();
  readonly #onError = (error: Error): void => this.#receiver?.failed(error);
  readonly #onClose = (): void => this.#receiver?.failed(new Error('The socket was closed from outside.'));

  /** For a connection that was made elsewhere. */
  static adopt(source: NodeSocket | number): Wire {
    const refuse = (message: string, cause?: unknown): WherryError =>
      new WherryError('invalidArgument', { message, cause });
    const notConnected = 'This is not a connected stream socket.';
    if (typeof source !== 'number') {
      const isUnused = source instanceof NodeSocket && source.pending && !source.connecting && !source.destroyed;
      if (!(source instanceof NodeSocket) || isUnused) throw refuse(notConnected);
      if (source.readableEncoding) throw refuse('A socket that decodes text has lost its bytes, so it cannot be used.');
    }
    try {
      return new Wire(source);
    } catch (cause) {
      throw refuse(notConnected, cause);
    }
  }

  /** Only a socket made here, and TLS over a wire, can be read straight into the receiver's memory. */
  constructor(source?: NodeSocket | number, carrier: Wire | null = null) {
    this.#carrier = carrier;
    const onread: OnRead = {
      buffer: () => (this.#receiver ? (this.#receiver.room() ?? smallScratch) : scratch),
      callback: (length, buffer) => this.#onRead(length, buffer),
    };
    if (typeof source === 'object') {
      this.stream = source;
      source.allowHalfOpen = true;
      if (carrier) readIntoMemory(source, onread);
    } else {
      const options = { allowHalfOpen: true, onread, ...(source === undefined ? {} : { fd: source }) };
      this.stream = new NodeSocket(options);
    }
    this.stream.on('error', this.#onError);
  }

  get descriptor(): number {
    return this.#carrier?.descriptor ?? descriptorOf(this.stream);
  }

  /** How much of the write in flight the system has yet to take. */
  get unsentLength(): number {
    return this.#carrier?.unsentLength ?? (this.stream as NodeInternals)._handle?.writeQueueSize ?? 0;
  }

  attach(receiver: Receiver): void {
    this.#receiver = receiver;
    this.stream.on('data', this.#onData).on('end', this.#onEnd).on('close', this.#onClose);
    this.setReceiving(true);
    if (this.stream.readableEnded) process.nextTick(this.#onEnd);
    else if (this.stream.destroyed) process.nextTick(this.#onError, this.stream.errored ?? new Error('Closed.'));
  }

  setReceiving(isReceiving: boolean): void {
    this.#isPaused = !isReceiving;
    if (isReceiving) this.stream.resume();
    else this.stream.pause();
  }

  /** Stops listening, but for errors, which would otherwise end the process. */
  detach(): void {
    this.#receiver = null;
    this.stream.off('data', this.#onData).off('end', this.#onEnd).off('close', this.#onClose);
  }

  /** Leaves the stream as a new one is: still, until its next owner listens or reads. */
  release(unread: Buffer): NodeSocket {
    this.detach();
    this.stream.allowHalfOpen = false;
    this.stream.pause();
    if (unread.length > 0) this.stream.unshift(unread);
    (this.stream as { readableFlowing: boolean | null }).readableFlowing = null;
    return this.stream;
  }

  destroy(): void {
    this.detach();
    this.stream.destroy();
    this.#carrier?.destroy();
  }

  /** Closing with unread bytes resets the connection, which can cut off what we sent. So read on until the peer ends. */
  linger(): void {
    const { stream } = this;
    if (stream.destroyed || (stream.readableEnded && !this.#carrier)) {
      this.destroy();
      return;
    }
    this.#receiver = { room: () => null, filled: ignore, received: ignore, ended: ignore, failed: ignore };
    const timer = setTimeout(() => this.destroy(), LINGER).unref();
    stream.once('close', () => clearTimeout(timer));
    this.setReceiving(true);
    stream.end().unref();
  }

  #onRead(length: number, buffer: Buffer): boolean {
    if (!this.#receiver) return this.stream.push(Buffer.from(buffer.subarray(0, length)));
    if (buffer === smallScratch || buffer === scratch) this.#receiver.received(Buffer.from(buffer.subarray(0, length)));
    else this.#receiver.filled(buffer, length);
    return !this.#isPaused;
  }
}
