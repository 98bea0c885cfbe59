import { Duplex } from 'node:stream';
import { returnBuffer, takeBuffer } from '../../../io/buffer-pool.ts';
import type { Socket } from '../../../net/socket.ts';

/** Less than this is copied out, so that a pooled buffer is not tied up for a few bytes. */
const SHORT_WRITE = 64 * 1024;

/**
 * A Socket as the stream that ssh2 wants. It works in pooled memory, because a fresh buffer for every read and write
 * makes the garbage collector the largest cost of a transfer.
 */
export class SocketStream extends Duplex {
  /** Whether the reader is known to keep nothing of the next chunk, once it has handled it. */
  mayLend: () => boolean = () => false;
  readonly #socket: Socket;
  #output: Buffer | null = null;
  #filled = 0;
  #isReading = false;

  constructor(socket: Socket) {
    super();
    this.#socket = socket;
    // Silence is no fault here. The handshake and the requests have time-outs of their own.
    socket.idleTimeout = 0;
  }

  override _read(): void {
    if (this.#isReading) return;
    this.#isReading = true;
    this.#passOn().then(
      () => this.destroy(),
      (error) => this.destroy(error),
    );
  }

  /** ssh2 writes each packet in three pieces. All that one turn writes leaves together. */
  override _write(bytes: Buffer, _encoding: string, done: () => void): void {
    for (let at = 0; at < bytes.length; ) {
      if (!this.#output) process.nextTick(() => this.#send());
      this.#output ??= takeBuffer();
      const count = bytes.copy(this.#output, this.#filled, at);
      at += count;
      this.#filled += count;
      if (this.#filled === this.#output.length) this.#send();
    }
    done();
  }

  /** ssh2 ends its side when it has no more use for the connection. */
  override _final(done: () => void): void {
    done();
    this.destroy();
  }

  override _destroy(error: Error | null, done: (error: Error | null) => void): void {
    this.#send();
    this.#socket.closeNow();
    done(error);
  }

  async #passOn(): Promise<void> {
    for await (const chunk of this.#socket.chunks()) {
      const isHandledAtOnce = this.readableFlowing === true && this.readableLength === 0;
      this.push(isHandledAtOnce && this.mayLend() ? chunk : Buffer.from(chunk));
    }
  }

  #send(): void {
    const buffer = this.#output;
    if (!buffer) return;
    const bytes = buffer.subarray(0, this.#filled);
    const isShort = bytes.length < SHORT_WRITE;
    this.#output = null;
    this.#filled = 0;
    this.#socket.write(isShort ? Buffer.from(bytes) : bytes).then(
      () => isShort || returnBuffer(buffer),
      (error) => this.destroy(this.#socket.error ?? error),
    );
    if (isShort) returnBuffer(buffer);
  }
}
