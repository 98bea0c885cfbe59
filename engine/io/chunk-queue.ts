export const LINE_FEED = 0x0a;

interface Link {
  readonly chunk: Buffer;
  start: number;
  /** Where a search of this chunk last found a line feed. Stale once `start` has passed it. */
  lineFeed: number;
  next: Link | null;
}

/** A queue of bytes that keeps the chunks it is given, and takes linear time however they are split. */
export class ChunkQueue {
  #head: Link | null = null;
  #tail: Link | null = null;
  #length = 0;
  /** The last of the leading links known to hold no line feed, and how many bytes those links hold. */
  #searched: Link | null = null;
  #searchedLength = 0;

  get length(): number {
    return this.#length;
  }

  /** How much `take` can give without copying. */
  get firstChunkLength(): number {
    return this.#head ? this.#head.chunk.length - this.#head.start : 0;
  }

  /** The length of the first line with its line feed, or 0 if there is no whole line. */
  get lineLength(): number {
    for (let link = this.#searched ? this.#searched.next : this.#head; link; link = link.next) {
      if (link.lineFeed < link.start) link.lineFeed = link.chunk.indexOf(LINE_FEED, link.start);
      if (link.lineFeed >= 0) return this.#searchedLength + link.lineFeed - link.start + 1;
      this.#searched = link;
      this.#searchedLength += link.chunk.length - link.start;
    }
    return 0;
  }

  push(chunk: Buffer): void {
    if (chunk.length === 0) return;
    const link = { chunk, start: 0, lineFeed: -1, next: null };
    if (this.#tail) this.#tail.next = link;
    else this.#head = link;
    this.#tail = link;
    this.#length += chunk.length;
  }

  unshift(chunk: Buffer): void {
    if (chunk.length === 0) return;
    this.#head = { chunk, start: 0, lineFeed: chunk.indexOf(LINE_FEED), next: this.#head };
    this.#tail ??= this.#head;
    this.#length += chunk.length;
    if (this.#head.lineFeed >= 0) this.#forgetSearch();
    else if (this.#searched) this.#searchedLength += chunk.length;
  }

  /** A copy of the first bytes. */
  peek(maxLength: number): Buffer {
    const bytes = Buffer.allocUnsafe(Math.min(maxLength, this.#length));
    for (let link = this.#head, filled = 0; link && filled < bytes.length; link = link.next) {
      filled += link.chunk.copy(bytes, filled, link.start);
    }
    return bytes;
  }

  /** Removes the first bytes. They are copied only if they span chunks. */
  take(maxLength: number): Buffer {
    const length = Math.min(maxLength, this.#length);
    const head = this.#head;
    const isWithinHead = head !== null && length <= this.firstChunkLength;
    const bytes = isWithinHead ? head.chunk.subarray(head.start, head.start + length) : this.peek(length);
    this.skip(length);
    return bytes;
  }

  skip(maxLength: number): void {
    let left = Math.min(maxLength, this.#length);
    this.#length -= left;
    if (left >= this.#searchedLength) this.#forgetSearch();
    else this.#searchedLength -= left;
    while (this.#head && left >= this.firstChunkLength) {
      left -= this.firstChunkLength;
      this.#head = this.#head.next;
    }
    if (this.#head) this.#head.start += left;
    else this.#tail = null;
  }

  clear(): void {
    this.skip(this.#length);
  }

  #forgetSearch(): void {
    this.#searched = null;
    this.#searchedLength = 0;
  }
}
