import { createRequire } from 'node:module';
import type { Socket as NodeSocket } from 'node:net';
import { Duplex } from 'node:stream';
import type { Client } from 'undici';
import { WherryError } from '../../../shared/errors.ts';
import { authorityOf } from './address.ts';
import type { Exchange } from './exchange.ts';
import { MAX_HEADER_SIZE } from './limits.ts';

const MOST_IN_FLIGHT = 256;
const KEEP_ALIVE = 55_000;

let clientClass: typeof Client | undefined;

/** undici's index also loads fetch, WebSocket, caches and mocks, which takes three times as long. */
export function loadUndici(): typeof Client {
  clientClass ??= createRequire(import.meta.url)('undici/lib/dispatcher/client.js') as typeof Client;
  return clientClass;
}

export interface CodecEvents {
  /** The chunk is lent until `done`. */
  write(chunk: Buffer, done: () => void): void;
  /** It is ready to be fed. */
  ready(): void;
  fail(error: WherryError): void;
}

/**
 * undici without a network: it turns requests into bytes, and bytes into responses. It never gets a second stream, so
 * it sends nothing again by itself.
 */
export class HttpCodec {
  readonly #stream: Duplex;
  readonly #client: Client;
  #events: CodecEvents | null;
  #isHandedOver = false;
  #hasEnded = false;

  constructor(events: CodecEvents) {
    this.#events = events;
    this.#stream = new Duplex({
      // With no buffer here undici waits for each write, so a lent chunk is sent before the next is asked for.
      writableHighWaterMark: 0,
      read: () => {},
      write: (chunk: Buffer, _, done) => this.#events?.write(chunk, done),
    });
    this.#stream.on('error', (error) => this.#fail(error));
    this.#stream.on('close', () => this.#fail(new WherryError('connectionLost')));
    this.#client = new (loadUndici())('http://wherry.invalid', {
      pipelining: MOST_IN_FLIGHT,
      headersTimeout: 0,
      bodyTimeout: 0,
      keepAliveTimeout: KEEP_ALIVE,
      maxHeaderSize: MAX_HEADER_SIZE,
      connect: (_, callback) => queueMicrotask(() => this.#handOver(callback)),
    });
  }

  get isOpen(): boolean {
    return !this.#stream.destroyed;
  }

  send(exchange: Exchange, chunks: AsyncIterable<Uint8Array> | null): void {
    const { method, address, body } = exchange.request;
    const headers: Record<string, string> = { host: authorityOf(address), ...exchange.request.headers };
    if (body) headers['content-length'] = String(body.size);
    exchange.onResponseError = (_, error) => this.#fail(error);
    // undici takes any async iterable, although its types name only streams.
    const options = { method, path: address.path, headers, body: chunks as Duplex | null };
    this.#client.dispatch({ ...options, idempotent: true, blocking: false, reset: false }, exchange);
  }

  /** Parses at once. The parser keeps pieces of `bytes`, so they cannot be lent. */
  feed(bytes: Buffer): void {
    this.#stream.push(bytes);
    this.#stream.emit('readable');
  }

  end(): void {
    this.#hasEnded = true;
    this.#stream.push(null);
  }

  /** No event follows. */
  destroy(): void {
    this.#events = null;
    // This may be called from inside undici's parser, which cannot be freed while it runs.
    queueMicrotask(() => this.#client.destroy(() => this.#stream.destroy()));
  }

  #handOver(callback: (...outcome: [null, NodeSocket] | [Error, null]) => void): void {
    if (this.#isHandedOver || !this.#events) {
      callback(new WherryError('connectionLost'), null);
      return;
    }
    this.#isHandedOver = true;
    callback(null, this.#stream as NodeSocket);
    this.#events?.ready();
  }

  #fail(cause: Error): void {
    this.#events?.fail(this.#explain(cause));
  }

  #explain(cause: Error & { code?: string }): WherryError {
    if (cause instanceof WherryError) return cause;
    if (cause.code === 'UND_ERR_HEADERS_OVERFLOW') {
      return new WherryError('limitExceeded', { message: 'The server’s headers are longer than Wherry accepts.' });
    }
    if (cause.code === 'UND_ERR_INVALID_ARG') return new WherryError('invalidArgument', { cause });
    const isGarbled = cause.name === 'HTTPParserError' || /^bad /.test(cause.message);
    return new WherryError(isGarbled && !this.#hasEnded ? 'badResponse' : 'connectionLost', { cause });
  }
}
