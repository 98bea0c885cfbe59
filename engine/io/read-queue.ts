import { ChunkLender } from './chunk-lender.ts';
import { ChunkQueue } from './chunk-queue.ts';

/**
 * Bytes that have come in. One system read may overshoot the limit, so what lies beyond it is kept out of sight. While
 * chunks are being lent, new bytes go to the lender instead.
 */
export class ReadQueue {
  readonly bytes = new ChunkQueue();
  /** 0 is unbuffered: one system read at a time. */
  limit = Infinity;
  lender: ChunkLender | null = null;
  /** No more will come, so nothing needs to be kept out of sight. */
  isComplete = false;

  get available(): number {
    return this.isComplete ? this.bytes.length : Math.min(this.bytes.length, this.limit || Infinity);
  }

  get isFull(): boolean {
    return this.limit > 0 && this.bytes.length >= this.limit;
  }

  get hasHiddenBytes(): boolean {
    return this.bytes.length > this.available;
  }

  get wantsMore(): boolean {
    return this.lender ? !this.lender.isFull : this.bytes.length < (this.limit || 1);
  }

  /** The length of the first whole line in sight, or 0. */
  get lineLength(): number {
    const length = this.bytes.lineLength;
    return length <= this.available ? length : 0;
  }

  /** The next run for the borrower, or null if none waits. Bytes from before the lending go first. */
  lend(): Buffer | null {
    return this.bytes.length > 0 ? this.bytes.take(this.bytes.firstChunkLength) : (this.lender?.lend() ?? null);
  }

  startLending(): void {
    this.lender = new ChunkLender();
  }

  stopLending(isExhausted: boolean): void {
    if (isExhausted) this.lender?.recycle();
    else for (const rest of this.lender?.abandon() ?? []) this.bytes.push(rest);
    this.lender = null;
  }

  clear(): void {
    this.bytes.clear();
    this.lender = null;
  }
}
