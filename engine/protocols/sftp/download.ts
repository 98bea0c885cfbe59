import { hasCode, WherryError } from '../../../shared/errors.ts';
import { POOLED_SIZE, returnBuffer, takeBuffer } from '../../io/buffer-pool.ts';
import type { NetworkOperation } from '../network-operation.ts';
import { infoOf, typeOf } from './entries.ts';
import { badPacket, type FileAttributes, modeFields, OPEN_FLAGS } from './packets.ts';
import type { SftpClient } from './sftp-client.ts';
import { inFlight, isVague, nullIfRefused } from './status.ts';

interface Block {
  readonly buffer: Buffer;
  readonly length: number;
  readonly askedAt: number;
  /** How much of it the file had. */
  readonly filled: Promise<number>;
  hasArrived: boolean;
}

/** The most that one connection asks for ahead. TCP's usual buffers carry no more. */
const MOST_BLOCKS = 8;
/** A block more for each so many milliseconds of round trip. */
const BLOCK_TIME = 25;
/** When a block takes longer than this many milliseconds, asking further ahead only delays a stop and other work. */
const SLOW_BLOCK = 1000;
const FIRST_GUESS = 32 * 1024;
const SHORTEST_READ = 4096;

export async function openFile(client: SftpClient, path: Uint8Array, flags: number, mode?: number): Promise<Buffer> {
  try {
    return await client.open('OPEN', path, flags, ...modeFields(mode));
  } catch (thrown) {
    const found = isVague(thrown) || hasCode(thrown, 'permissionDenied') ? await client.probe(path, true) : null;
    throw found && typeOf(found) === 'directory' ? new WherryError('isADirectory') : thrown;
  }
}

/** A server may give less than was asked, so only an answer with nothing means the end of the file. */
async function fill(client: SftpClient, handle: Buffer, position: number, target: Buffer): Promise<number> {
  const step = client.readLength;
  const fillPart = async (start: number): Promise<number> => {
    const part = target.subarray(start, start + step);
    const count = await client.read(handle, position + start, part);
    if (count === 0 || count === part.length) return count;
    const rest = await fill(client, handle, position + start + count, part.subarray(count));
    if (rest > 0 && count >= SHORTEST_READ) client.readLength = Math.min(client.readLength, count);
    return count + rest;
  };
  if (target.length <= step) return fillPart(0);
  const counts = await Promise.all(
    Array.from({ length: Math.ceil(target.length / step) }, (_, n) => fillPart(n * step)),
  );
  const short = counts.findIndex((count) => count < step);
  return short < 0 ? target.length : short * step + (counts[short] ?? 0);
}

/** Keeps many reads in flight, and passes their bytes on in order. */
class Download {
  readonly #client: SftpClient;
  readonly #operation: NetworkOperation<'get'>;
  readonly #handle: Buffer;
  readonly #end: number;
  readonly #blocks: Block[] = [];
  /** Where the file is thought to end. One small read there proves it, in the same round trip as the data. */
  #expectedEnd: number;
  #position: number;
  #depth = 2;

  constructor(client: SftpClient, operation: NetworkOperation<'get'>, handle: Buffer) {
    const { offset = 0, length = Number.POSITIVE_INFINITY, sizeHint } = operation.request;
    this.#client = client;
    this.#operation = operation;
    this.#handle = handle;
    this.#position = offset;
    this.#end = offset + length;
    this.#expectedEnd = Math.max(offset, Math.ceil(sizeHint ?? offset + FIRST_GUESS));
  }

  async run(): Promise<void> {
    const opened = inFlight(this.#stat());
    try {
      this.#askAhead();
      const size = this.#describe(await opened);
      if (size !== null && size > this.#expectedEnd) this.#expectedEnd = size;
      const start = this.#operation.request.offset ?? 0;
      const count = await this.#passOn();
      const isCutShort = size !== null && start + count < Math.min(size, this.#end);
      // What came in one read cannot be a mix of two versions of the file.
      if (count > this.#client.readLength || isCutShort || (size !== null && start + count > size)) {
        this.#checkEnd(await this.#stat(), size, start + count);
      }
    } finally {
      this.#client.blocksAhead -= this.#blocks.splice(0).length;
    }
  }

  /** A few servers know no FSTAT. */
  async #stat(): Promise<FileAttributes | null> {
    const attributes = await this.#client.statOpen(this.#handle).catch(nullIfRefused);
    return attributes ?? this.#client.probe(this.#client.pathOf(this.#operation.url), true);
  }

  #describe(attributes: FileAttributes | null): number | null {
    if (!attributes) return null;
    const { type, size, modified, permissions } = infoOf('', attributes);
    if (type === 'directory') throw new WherryError('isADirectory');
    this.#operation.describe({ size, modified, permissions });
    return size;
  }

  #checkEnd(attributes: FileAttributes | null, firstSize: number | null, reached: number): void {
    const size = this.#describe(attributes);
    // Files under /proc say that they are empty, and those under /sys that they fill a page.
    if (size === 0 && reached > 0) this.#operation.describe({ size: null });
    if (size === null || size <= SHORTEST_READ || reached >= Math.min(size, this.#end)) return;
    if (size === firstSize) throw badPacket(`the file ends after ${reached} of its ${size} bytes`);
  }

  async #passOn(): Promise<number> {
    let total = 0;
    for (let block = this.#blocks[0]; block; block = this.#blocks[0]) {
      const hadToWait = !block.hasArrived;
      const count = await block.filled;
      if (hadToWait) this.#adapt(performance.now() - block.askedAt);
      if (count > 0) await this.#operation.write(block.buffer.subarray(0, count));
      total += count;
      this.#blocks.shift();
      this.#client.blocksAhead--;
      returnBuffer(block.buffer);
      if (count < block.length) break;
      // The read at the expected end found more: the file is longer than was said.
      if (this.#blocks.length === 0 && this.#position > this.#expectedEnd) this.#expectedEnd = 2 * this.#position;
      this.#askAhead();
    }
    return total;
  }

  #adapt(delay: number): void {
    this.#depth = delay > SLOW_BLOCK ? Math.max(2, this.#depth - 1) : Math.min(MOST_BLOCKS, this.#depth + 2);
  }

  #askAhead(): void {
    const { readLength, roundTrip } = this.#client;
    // What the link cannot carry yet piles up in the server, and OpenSSH slows to a crawl as its buffers grow.
    const useful = Math.min(MOST_BLOCKS, 2 + roundTrip / BLOCK_TIME);
    const most = POOLED_SIZE - (POOLED_SIZE % readLength);
    while (this.#position < this.#end && this.#position <= this.#expectedEnd) {
      const count = this.#blocks.length;
      if (count >= this.#depth || (count >= 2 && this.#client.blocksAhead >= useful)) return;
      const length = Math.min(most, this.#end - this.#position, this.#expectedEnd - this.#position || 1);
      const buffer = length > POOLED_SIZE / 2 ? takeBuffer() : Buffer.allocUnsafe(length);
      const filled = fill(this.#client, this.#handle, this.#position, buffer.subarray(0, length));
      const block: Block = { buffer, length, filled, askedAt: performance.now(), hasArrived: false };
      const arrive = (): void => {
        block.hasArrived = true;
      };
      filled.then(arrive, arrive);
      this.#blocks.push(block);
      this.#client.blocksAhead++;
      this.#position += length;
    }
  }
}

export async function download(client: SftpClient, operation: NetworkOperation<'get'>): Promise<void> {
  const handle = await openFile(client, client.pathOf(operation.url), OPEN_FLAGS.read);
  try {
    await new Download(client, operation, handle).run();
  } finally {
    client.closeHandle(handle);
  }
}
