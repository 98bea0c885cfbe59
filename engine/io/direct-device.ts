import { EOL } from 'node:os';
import { bytesToName } from '../../shared/names.ts';
import { ChunkQueue } from './chunk-queue.ts';
import { BLOCK_SIZE, checkCount, type DeviceStatus, IODevice, type OpenMode, toBuffer } from './io-device.ts';

const CARRIAGE_RETURN = 0x0d;
const LARGEST_READ = 16 * 1024 * 1024;

function replaceBytes(bytes: Buffer, from: string, to: string): Buffer {
  return Buffer.from(bytes.toString('latin1').replaceAll(from, to), 'latin1');
}

/** A device with a position, on top of reads and writes at an offset. Calls take effect in the order they were made. */
export abstract class DirectDevice<Mode extends OpenMode = OpenMode> extends IODevice {
  /** The stored bytes from the position on, so far as they have been read, after any that were put back. */
  readonly #ahead = new ChunkQueue();
  /** Written bytes that are not stored yet. They end at the position. */
  readonly #behind = new ChunkQueue();
  /** Below 0 while bytes put back at the very start are unread. */
  #position = 0;
  #lastCall: Promise<unknown> = Promise.resolve();

  /** Reads into `buffer` from `position`, past the device's own buffers and position. Returns the count: 0 at the end. */
  abstract readAt(buffer: Uint8Array, position: number): Promise<number>;
  /** Writes all of `bytes` at `position`, past the device's own buffers and position. */
  abstract writeAt(bytes: Uint8Array, position: number): Promise<void>;
  protected abstract get storedSize(): number;
  protected abstract openStore(mode: Mode): Promise<void>;
  protected abstract closeStore(): Promise<void>;

  override get isDirectAccess(): boolean {
    return true;
  }

  get size(): number {
    return Math.max(this.storedSize, this.#behind.length > 0 ? this.#position : 0);
  }

  override get position(): number {
    return Math.max(0, this.#position);
  }

  override get atEnd(): boolean {
    return this.#ahead.length === 0 && super.atEnd;
  }

  override open(mode: Mode): Promise<void> {
    return this.inTurn('openError', async () => {
      const checked = this.checkMode(mode);
      await this.openStore(checked);
      this.setMode(checked);
      this.#position = checked.append ? this.storedSize : 0;
    });
  }

  /** The device is closed afterwards even if its last bytes could not be stored. */
  override close(): Promise<void> {
    return this.inTurn('unspecifiedError', async () => {
      if (!this.isOpen) return;
      try {
        await this.#store();
      } finally {
        this.#ahead.clear();
        this.#behind.clear();
        this.#position = 0;
        this.setMode(null);
        await this.closeStore();
      }
    });
  }

  override flush(): Promise<void> {
    return this.inTurn('writeError', () => this.#store());
  }

  /** A position past the end is allowed: a write there leaves zeros in the gap. */
  override at(position: number): Promise<boolean> {
    return this.inTurn('writeError', async () => {
      if (!this.isOpen || !this.isDirectAccess || !Number.isSafeInteger(position) || position < 0) return false;
      await this.settle();
      this.#position = position;
      return true;
    });
  }

  override reset(): Promise<boolean> {
    return this.at(0);
  }

  readBlock(maxLength: number): Promise<Buffer> {
    return this.#reading(maxLength, async () => {
      const wanted = this.isDirectAccess ? maxLength : Math.min(maxLength, 1);
      while (this.#ahead.length < wanted && (await this.#readAhead(maxLength - this.#ahead.length)));
      return this.#take(maxLength);
    });
  }

  override readLine(maxLength = Infinity): Promise<string> {
    return this.#reading(maxLength, async () => {
      while (this.#ahead.lineLength === 0 && this.#ahead.length < maxLength && (await this.#readAhead(BLOCK_SIZE)));
      const line = await this.#take(Math.min(maxLength, this.#ahead.lineLength || Infinity));
      if (this.isRaw && this.isDirectAccess) await this.settle();
      return bytesToName(line);
    });
  }

  override readAll(): Promise<Buffer> {
    return this.#reading(Infinity, async () => {
      while (await this.#readAhead(Infinity));
      return this.#take(Infinity);
    });
  }

  override async getch(): Promise<number> {
    return (await this.readBlock(1))[0] ?? -1;
  }

  /** The byte is read next, and nothing stored changes. A write or a move forgets it. */
  ungetch(byte: number): Promise<number> {
    return this.#reading(1, async () => {
      this.#ahead.unshift(Buffer.of(byte));
      this.#position--;
      return byte;
    });
  }

  /** Leave `data` unchanged until the promise settles. A raw device does not copy it. */
  writeBlock(data: Uint8Array | string): Promise<number> {
    return this.inTurn('writeError', async () => {
      this.checkOpenFor('write');
      const given = toBuffer(data);
      const bytes = this.#isCrlf ? replaceBytes(given, '\n', '\r\n') : given;
      if (this.#behind.length === 0) {
        await this.settle();
        if (this.mode?.append && this.isDirectAccess) this.#position = this.storedSize;
      }
      const isStoredNow = this.isRaw || bytes.length >= BLOCK_SIZE;
      if (isStoredNow || this.#behind.length >= BLOCK_SIZE) await this.#store();
      if (isStoredNow) await this.writeAt(bytes, this.#position);
      else this.#behind.push(Buffer.from(bytes));
      this.#position += bytes.length;
      return given.length;
    });
  }

  override async putch(byte: number): Promise<number> {
    await this.writeBlock(Uint8Array.of(byte));
    return byte;
  }

  /** Runs `call` after every earlier one, and sets `status` if it fails. */
  protected inTurn<Result>(status: DeviceStatus, call: () => Promise<Result>): Promise<Result> {
    const result = this.#lastCall.then(call).catch((thrown: unknown) => {
      throw this.failure(status, thrown);
    });
    // The failure belongs to this call's caller, not to the next in line.
    this.#lastCall = result.catch(() => undefined);
    return result;
  }

  /** Empties both buffers, so that the store alone holds the truth. */
  protected async settle(): Promise<void> {
    await this.#store();
    if (!this.isDirectAccess) return;
    this.#ahead.clear();
    this.#position = this.position;
  }

  get #isCrlf(): boolean {
    return this.mode?.translate === 'crlf' || (this.isTranslated && EOL === '\r\n');
  }

  #reading<Result>(maxLength: number, read: () => Promise<Result>): Promise<Result> {
    return this.inTurn('readError', async () => {
      this.checkOpenFor('read');
      checkCount(maxLength, 'A length');
      await this.#store();
      return read();
    });
  }

  async #store(): Promise<void> {
    if (this.#behind.length === 0) return;
    await this.writeAt(this.#behind.peek(Infinity), this.#position - this.#behind.length);
    this.#behind.clear();
  }

  async #readAhead(wanted: number): Promise<boolean> {
    const length = wanted > LARGEST_READ ? 4 * BLOCK_SIZE : this.isRaw ? wanted : Math.max(wanted, BLOCK_SIZE);
    const buffer = Buffer.allocUnsafe(length);
    const count = await this.readAt(buffer, this.#position + this.#ahead.length);
    const bytes = buffer.subarray(0, count);
    // A small file's bytes should not keep a large buffer alive.
    this.#ahead.push(count < length / 2 ? Buffer.from(bytes) : bytes);
    return count > 0;
  }

  async #take(maxLength: number): Promise<Buffer> {
    let bytes = this.#ahead.take(maxLength);
    this.#position += bytes.length;
    if (!this.#isCrlf) return bytes;
    if (bytes.at(-1) === CARRIAGE_RETURN) {
      if (this.#ahead.length === 0) await this.#readAhead(1);
      if (this.#ahead.lineLength === 1) {
        bytes = Buffer.concat([bytes, this.#ahead.take(1)]);
        this.#position++;
      }
    }
    return replaceBytes(bytes, '\r\n', '\n');
  }
}
