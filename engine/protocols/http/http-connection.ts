import { createRequire } from 'node:module';
import type { Socket as NodeSocket } from 'node:net';
import { Duplex } from 'node:stream';
import type { Client } from 'undici';
import { WherryError } from '../../../shared/errors.ts';
import type { Socket } from '../../net/socket.ts';
import { authorityOf } from './address.ts';
import { Exchange, type Request, type RequestBody } from './exchange.ts';
import { MAX_HEADER_SIZE } from './limits.ts';

/** Writes up to this size are copied and joined, so that pipelined requests leave together. */
const SMALL_WRITE = 16 * 1024;
const MOST_IN_FLIGHT = 256;
const KEEP_ALIVE = 55_000;
const CONTINUE = /^HTTP\/1\.1 100\b.*?\r\n\r\n/s;

let clientClass: typeof Client | undefined;

/** undici's index also loads fetch, WebSocket, caches and mocks, which takes three times as long. */
export function loadUndici(): typeof Client {
  clientClass ??= createRequire(import.meta.url)('undici/lib/dispatcher/client.js') as typeof Client;
  return clientClass;
}

/**
 * HTTP/1.1 on one of our sockets. undici writes the requests and parses the responses. It never gets a second socket,
 * so it sends nothing again by itself. A large body stays in the socket's pooled buffers, and is lent from there.
 */
export class HttpConnection {
  /** How many responses have come whole. */
  answered = 0;
  readonly #socket: Socket;
  readonly #stream: Duplex;
  readonly #client: Client;
  readonly #timeout: number;
  readonly #opened = Date.now();
  readonly #pending: Exchange[] = [];
  #isHandedOver = false;
  #isClosed = false;
  #hasPeerFinished = false;

  constructor(socket: Socket) {
    this.#socket = socket;
    this.#timeout = socket.idleTimeout;
    this.#stream = new Duplex({
      // With no buffer here undici waits for each write, so a lent chunk is sent before the next is asked for.
      writableHighWaterMark: 0,
      read: () => {},
      write: (chunk: Buffer, _, done) => this.#write(chunk, done),
    });
    this.#stream.on('error', (error) => this.close(this.#explain(error)));
    this.#stream.on('close', () => this.close(new WherryError('connectionLost')));
    this.#client = new (loadUndici())('http://wherry.invalid', {
      pipelining: MOST_IN_FLIGHT,
      headersTimeout: 0,
      bodyTimeout: 0,
      keepAliveTimeout: KEEP_ALIVE,
      maxHeaderSize: MAX_HEADER_SIZE,
      connect: (_, callback) => queueMicrotask(() => this.#handOver(callback)),
    });
    this.#wait(0);
  }

  /** In milliseconds. */
  get age(): number {
    return Date.now() - this.#opened;
  }

  get isOpen(): boolean {
    return !this.#isClosed && !this.#stream.destroyed && this.#socket.isOpen;
  }

  send(request: Request): Exchange {
    const { method, address, body, patience = 1 } = request;
    const exchange = new Exchange(request, () => this.close(new WherryError('connectionLost')));
    exchange.onResponseError = (_, error) => this.close(this.#explain(error));
    if (this.#isClosed) {
      exchange.fail(new WherryError('connectionLost'));
      return exchange;
    }
    this.#pending.push(exchange);
    this.#wait(this.#timeout * patience);
    const headers: Record<string, string> = { host: authorityOf(address), ...request.headers };
    if (body) headers['content-length'] = String(body.size);
    // undici takes any async iterable, although its types name only streams.
    const chunks = body && body.size > 0 ? (this.#upload(body) as unknown as Duplex) : null;
    const options = { method, path: address.path, headers, body: chunks };
    this.#client.dispatch({ ...options, idempotent: true, blocking: false, reset: false }, exchange);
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
    // This may be called from inside undici's parser, which cannot be freed while it runs.
    queueMicrotask(() => this.#client.destroy(() => this.#stream.destroy()));
  }

  #handOver(callback: (...outcome: [null, NodeSocket] | [Error, null]) => void): void {
    if (this.#isHandedOver || this.#isClosed) {
      callback(new WherryError('connectionLost'), null);
      return;
    }
    this.#isHandedOver = true;
    callback(null, this.#stream as NodeSocket);
    void this.#pump();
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
        const [current] = this.#pending;
        const isPipelined = this.#pending.length > 1;
        // The parser keeps pieces of a head, so only a chunk that lies wholly inside a body can be lent on.
        const isLent = !isPipelined && (current?.contentLength ?? 0) - (current?.received ?? 0) > chunk.length;
        // Some servers send a 100 unasked, which undici takes for a fault.
        const start = current?.status === 0 ? (CONTINUE.exec(chunk.toString('latin1', 0, 512))?.[0].length ?? 0) : 0;
        if (start === chunk.length) continue;
        this.#stream.push(isLent ? chunk : Buffer.from(chunk.subarray(start)));
        this.#stream.emit('readable');
        while (this.#pending[0]?.isComplete) {
          this.#pending.shift();
          this.answered++;
        }
        if (this.#pending.length === 0) this.#wait(0);
        await this.#pending[0]?.drained();
        if (this.#isClosed) return;
      }
      this.#hasPeerFinished = true;
      this.#stream.push(null);
    } catch (thrown) {
      this.close(thrown);
    }
  }

  #explain(cause: Error & { code?: string }): WherryError {
    if (cause instanceof WherryError) return cause;
    if (cause.code === 'UND_ERR_HEADERS_OVERFLOW') {
      return new WherryError('limitExceeded', { message: 'The server’s headers are longer than Wherry accepts.' });
    }
    if (cause.code === 'UND_ERR_INVALID_ARG') return new WherryError('invalidArgument', { cause });
    const isGarbled = cause.name === 'HTTPParserError' || /^bad /.test(cause.message);
    return new WherryError(isGarbled && !this.#hasPeerFinished ? 'badResponse' : 'connectionLost', { cause });
  }
}
