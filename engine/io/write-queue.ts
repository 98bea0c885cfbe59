import type { WherryError } from '../../shared/errors.ts';
import { ChunkQueue } from './chunk-queue.ts';
import { BLOCK_SIZE } from './io-device.ts';

interface Waiter {
  /** The count of bytes sent at which the wait is over. */
  readonly until: number;
  resolve(): void;
  reject(error: WherryError): void;
}

/** Bytes on their way out, one block in flight at a time, and those who wait for them to have gone. */
export class WriteQueue {
  readonly #queue = new ChunkQueue();
  #waiters: Waiter[] = [];
  #inFlight = 0;
  #sent = 0;
  /** The count of bytes sent at which sending rests. */
  #fence = Infinity;

  get length(): number {
    return this.#queue.length + this.#inFlight;
  }

  get isSending(): boolean {
    return this.#inFlight > 0;
  }

  push(chunk: Buffer): void {
    this.#queue.push(chunk);
  }

  /** Resolves when all that is queued now has been sent. */
  drained(): Promise<void> {
    if (this.length === 0) return Promise.resolve();
    return new Promise((resolve, reject) => this.#waiters.push({ until: this.#sent + this.length, resolve, reject }));
  }

  /** While it is on, what was pushed before still goes, and what is pushed later waits. */
  setFence(isOn: boolean): void {
    this.#fence = isOn ? this.#sent + this.length : Infinity;
  }

  /** The next block to send, unless one is in flight. Small chunks are joined; a large one goes as it is. */
  begin(): Buffer | null {
    const sendable = Math.min(this.#queue.length, this.#fence - this.#sent);
    if (this.isSending || sendable === 0) return null;
    const block = this.#queue.take(Math.min(sendable, Math.max(this.#queue.firstChunkLength, BLOCK_SIZE)));
    this.#inFlight = block.length;
    return block;
  }

  /** The block in flight has been sent. */
  complete(): void {
    this.#sent += this.#inFlight;
    this.#inFlight = 0;
    const waiting = this.#waiters.findIndex(({ until }) => until > this.#sent);
    for (const waiter of this.#waiters.splice(0, waiting < 0 ? Infinity : waiting)) waiter.resolve();
  }

  /** Drops what is not yet in flight. */
  dropPending(reason: () => WherryError): void {
    this.#queue.clear();
    if (this.#fence < Infinity) this.#fence = Math.min(this.#fence, this.#sent + this.#inFlight);
    const first = this.#waiters.findIndex(({ until }) => until > this.#sent + this.#inFlight);
    if (first >= 0) for (const waiter of this.#waiters.splice(first)) waiter.reject(reason());
  }

  dropAll(reason: () => WherryError): void {
    this.#inFlight = 0;
    this.#fence = Infinity;
    this.dropPending(reason);
  }
}
