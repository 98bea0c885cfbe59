import { LARGE_POOLED_SIZE, POOLED_SIZE, returnBuffer, takeBuffer } from './buffer-pool.ts';

/** With less room than this a buffer is done with: a read into the rest would not be worth its system call. */
const LEAST_ROOM = 64 * 1024;
/** A consumer that has fallen a whole buffer behind so often is fed by a fast link, and does better with longer runs. */
const BACKLOGS_TO_GROW = 16;

interface Slab {
  readonly buffer: Buffer;
  /** Bytes before `lent` have gone to the consumer; those from there to `filled` wait for it. */
  lent: number;
  filled: number;
}

/**
 * Gathers incoming bytes in pooled buffers, and lends them out in runs that are as long as have piled up. The producer
 * goes on filling behind the run that the consumer holds.
 */
export class ChunkLender {
  /** Oldest first. The last is being filled. */
  #slabs: Slab[] = [];
  #length = 0;
  #backlogs = 0;

  /** Bytes that wait to be lent. */
  get length(): number {
    return this.#length;
  }

  /** So much waits that the producer should rest. */
  get isFull(): boolean {
    return this.#length >= this.#slabSize;
  }

  /** Where the next bytes belong. Follow a read into it with `commit`. */
  room(): Buffer {
    const { buffer, filled } = this.#filling();
    return buffer.subarray(filled);
  }

  commit(length: number): void {
    this.#filling().filled += length;
    this.#length += length;
  }

  /** Copies in bytes that could not be read into `room`. */
  append(bytes: Buffer): void {
    for (let copied = 0; copied < bytes.length; ) {
      const { buffer, filled } = this.#filling();
      const length = bytes.copy(buffer, filled, copied);
      this.commit(length);
      copied += length;
    }
  }

  /** Takes back the last run, and lends the next if there is one. */
  lend(): Buffer | null {
    let slab = this.#slabs[0];
    while (slab && slab.lent === slab.filled && this.#slabs.length > 1) {
      returnBuffer(slab.buffer);
      this.#slabs.shift();
      slab = this.#slabs[0];
    }
    if (!slab || slab.lent === slab.filled) return null;
    if (this.isFull) this.#backlogs++;
    const run = slab.buffer.subarray(slab.lent, slab.filled);
    slab.lent = slab.filled;
    this.#length -= run.length;
    return run;
  }

  /** Ends the lending once the producer has stopped and the consumer holds nothing. */
  recycle(): void {
    for (const { buffer } of this.#slabs.splice(0)) returnBuffer(buffer);
  }

  /** Ends the lending while either side may still touch a buffer, so none is reused. Returns what was never lent. */
  abandon(): Buffer[] {
    return this.#slabs.splice(0).map(({ buffer, lent, filled }) => buffer.subarray(lent, filled));
  }

  get #slabSize(): number {
    return this.#backlogs < BACKLOGS_TO_GROW ? POOLED_SIZE : LARGE_POOLED_SIZE;
  }

  #filling(): Slab {
    const last = this.#slabs.at(-1);
    if (last && last.buffer.length - last.filled >= LEAST_ROOM) return last;
    const slab = { buffer: takeBuffer(this.#slabSize), lent: 0, filled: 0 };
    this.#slabs.push(slab);
    return slab;
  }
}
