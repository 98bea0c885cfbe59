import { WherryError } from '../../../shared/errors.ts';
import type { Socket } from '../../net/socket.ts';
import { Exchange, type Request, type RequestBody } from './exchange.ts';
import { HttpCodec } from './http-codec.ts';

/** Writes up to this size are copied and joined, so that pipelined requests leave together. */
const SMALL_WRITE = 16 * 1024;
/** With more than this still to come, a body is worth a new parser. */
const LONG_BODY = 1024 * 1024;
const CONTINUE = /^HTTP\/1\.1 100\b.*?\r\n\r\n/s;

/**
 * HTTP/1.1 on one of our sockets. The parser copies every byte that it sees, so the rest of a long body goes round it,
 * lent straight from the socket's pooled buffers, and the next response gets a new parser.
 */
export class HttpConnection {
  /** How many responses have come whole. */
  answered = 0;
  readonly #socket: Socket;
  readonly #timeout: number;
  readonly #opened = Date.now();
  readonly #pending: Exchange[] = [];
  /** Null before the first request, and from a long body to the next request. */
  #codec: HttpCodec | null = null;
  #pumping: Promise<void> | undefined;
  #isClosed = false;
  #isVersionOne = false;

  constructor(socket: Socket) {
    this.#socket = socket;
    this.#timeout = socket.idleTimeout;
    this.#wait(0);
  }

  /** In milliseconds. */
  get age(): number {
    return Date.now() - this.#opened;
  }

  get isOpen(): boolean {
    return !this.#isClosed && this.#codec?.isOpen !== false && this.#socket.isOpen;
  }

  /** Several requests may be in flight only if all are sent before the first is answered. */
  send(request: Request): Exchange {
    const { body, patience = 1 } = request;
    const exchange = new Exchange(request, () => this.close(new WherryError('connectionLost')));
    if (this.#isClosed) {
      exchange.fail(new WherryError('connectionLost'));
      return exchange;
    }
    this.#pending.push(exchange);
    this.#wait(this.#timeout * patience);
    this.#codec ??= new HttpCodec({
      write: (chunk, done) => this.#write(chunk, done),
      fail: (error) => this.close(error),
      ready: () => {
        this.#pumping ??= this.#pump();
      },
    });
    this.#codec.send(exchange, body && body.size > 0 ? this.#upload(body) : null);
    return exchange;
  }

  /** Shortens the silence that ends the requests now in flight. */
  hurry(milliseconds: number): void {
    if (this.#pending.length > 0) this.#wait(Math.min(milliseconds, this.#timeout || milliseconds));
  }

  close(reason: unknown): void {
    if (this.#isClosed) return;
    this.#isClosed = true;
    for (const exchange of this.#pending.splice(0)) exchange.fail(reason);
    this.#socket.closeNow();
    this.#codec?.destroy();
  }

  /** An idle connection has no time-out, and does not keep the process alive. */
  #wait(timeout: number): void {
    if (this.#socket.idleTimeout !== timeout) this.#socket.idleTimeout = timeout;
    if (this.#pending.length > 0) this.#socket.ref();
    else this.#socket.unref();
  }

  #write(chunk: Buffer, done: () => void): void {
    const socket = this.#socket;
    // Where a write fails the socket closes. The reading side tells why, after any response that came first.
    if (!socket.isOpen) return;
    if (chunk.length + socket.bytesToWrite > SMALL_WRITE) socket.write(chunk).then(done, () => {});
    else {
      socket.writeBlock(chunk);
      done();
    }
  }

  /** Time spent waiting for the source is not the server's silence. */
  async *#upload(body: RequestBody): AsyncGenerator<Uint8Array, void> {
    const timeout = this.#socket.idleTimeout;
    try {
      this.#wait(0);
      for await (const chunk of body.read()) {
        this.#wait(timeout);
        if (chunk.length > 0) yield chunk;
        this.#wait(0);
      }
      if (this.#pending.length > 0) this.#wait(timeout);
    } catch (thrown) {
      this.close(thrown);
    }
  }

  async #pump(): Promise<void> {
    try {
      for await (const chunk of this.#socket.chunks()) {
        if (this.#codec) this.#parse(this.#codec, chunk);
        else this.#passOn(chunk);
        while (this.#pending[0]?.isComplete) {
          this.#pending.shift();
          this.answered++;
        }
        if (this.#pending.length === 0) this.#wait(0);
        await this.#pending[0]?.drained();
        if (this.#isClosed) return;
      }
      if (this.#codec) this.#codec.end();
      else this.close(new WherryError('connectionLost'));
    } catch (thrown) {
      this.close(thrown);
    }
  }

  #parse(codec: HttpCodec, chunk: Buffer): void {
    const [current] = this.#pending;
    let start = 0;
    if (current?.status === 0) {
      const head = chunk.toString('latin1', 0, 512);
      this.#isVersionOne ||= head.startsWith('HTTP/1.0');
      // Some servers send a 100 unasked, which undici takes for a fault.
      start = CONTINUE.exec(head)?.[0].length ?? 0;
    }
    if (start < chunk.length) codec.feed(Buffer.from(chunk.subarray(start)));
    if (this.#pending.length !== 1 || current?.request.method !== 'GET' || current.outstanding <= LONG_BODY) return;
    codec.destroy();
    this.#codec = null;
  }

  #passOn(chunk: Buffer): void {
    const [current] = this.#pending;
    const left = current?.outstanding ?? 0;
    // The connection is free again with the last piece, which may not have been read by then, so that is a copy.
    current?.addBody(chunk.length < left ? chunk : Buffer.from(chunk.subarray(0, left)));
    if (chunk.length < left) return;
    current?.onResponseEnd();
    const willClose = this.#isVersionOne || /close/i.test(current?.header('connection') ?? '');
    if (willClose || chunk.length > left) this.close(new WherryError('connectionLost'));
  }
}
