/** Joins a `get`, which pushes lent chunks, to a `put`, which pulls them. Nothing is copied or held back. */
export class ChunkPipe implements AsyncIterable<Uint8Array> {
  #offered: Uint8Array | null = null;
  #isEnded = false;
  #failure: { readonly reason: unknown } | null = null;
  #writer: { readonly resolve: () => void; readonly reject: (reason: unknown) => void } | null = null;
  #wakeReader: () => void = () => {};

  /** Returns when the reader has finished with the chunk. */
  write(chunk: Uint8Array): Promise<void> {
    return new Promise((resolve, reject) => {
      if (this.#failure) return reject(this.#failure.reason);
      this.#offered = chunk;
      this.#writer = { resolve, reject };
      this.#wakeReader();
    });
  }

  end(): void {
    this.#isEnded = true;
    this.#wakeReader();
  }

  /** Either end has failed, so the other must too: the reader never takes a cut stream for a whole one. */
  fail(reason: unknown): void {
    this.#failure ??= { reason };
    this.#writer?.reject(reason);
    this.#wakeReader();
  }

  async *[Symbol.asyncIterator](): AsyncGenerator<Uint8Array, void> {
    for (;;) {
      if (this.#failure) throw this.#failure.reason;
      const chunk = this.#offered;
      if (chunk) {
        this.#offered = null;
        yield chunk;
        this.#writer?.resolve();
      } else if (this.#isEnded) {
        return;
      } else {
        await new Promise<void>((resolve) => {
          this.#wakeReader = resolve;
        });
      }
    }
  }
}
