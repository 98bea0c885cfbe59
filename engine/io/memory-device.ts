import { DirectDevice } from './direct-device.ts';
import { checkCount, type OpenMode, toBuffer } from './io-device.ts';

/** A device on bytes in memory, which grow as they are written. */
export class MemoryDevice extends DirectDevice {
  #store: Buffer;
  #size: number;

  /** Starts with a copy of `contents`. */
  constructor(contents: Uint8Array | string = '') {
    super();
    this.#store = Buffer.from(toBuffer(contents));
    this.#size = this.#store.length;
  }

  /** The contents, not copied, so later writes may show in them. */
  get buffer(): Buffer {
    return this.#store.subarray(0, this.#size);
  }

  /** Memory needs no buffer in front of it, so every write shows in `buffer` at once. */
  override get isRaw(): boolean {
    return true;
  }

  async readAt(buffer: Uint8Array, position: number): Promise<number> {
    this.checkOpenFor('read');
    checkCount(position, 'A position');
    return position < this.#size ? this.#store.copy(buffer, 0, position, this.#size) : 0;
  }

  async writeAt(bytes: Uint8Array, position: number): Promise<void> {
    this.checkOpenFor('write');
    checkCount(position, 'A position');
    if (bytes.length === 0) return;
    const start = this.mode?.append ? this.#size : position;
    const end = start + bytes.length;
    if (end > this.#store.length) {
      const larger = Buffer.alloc(Math.max(end, this.#store.length * 2));
      this.#store.copy(larger);
      this.#store = larger;
    }
    this.#store.set(bytes, start);
    this.#size = Math.max(this.#size, end);
  }

  protected get storedSize(): number {
    return this.#size;
  }

  protected async openStore({ truncate }: OpenMode): Promise<void> {
    if (!truncate) return;
    this.#store = Buffer.alloc(0);
    this.#size = 0;
  }

  protected async closeStore(): Promise<void> {}
}
