import type { Duplex } from 'node:stream';
import { toWherryError, WherryError } from '../../../shared/errors.ts';
import { ChunkQueue } from '../../io/chunk-queue.ts';
import { IdleTimer } from '../../io/idle-timer.ts';
import { badPacket, encodePacket, type Field, PacketReader, REPLIES, REQUESTS, type RequestName } from './packets.ts';
import { STATUS, StatusError } from './status.ts';

interface Pending {
  readonly expected: number;
  /** Where the bytes of a DATA reply go. */
  readonly target: Buffer | undefined;
  readonly resolve: (reply: PacketReader) => void;
  readonly reject: (error: WherryError) => void;
}

const LONGEST_PACKET = 4 * 1024 * 1024;
const VERSION = 3;
/** The length, the type, and the request's number. */
const HEADER = 9;
/** Packets shorter than this are joined, so that many share one SSH packet and its encryption. */
const SHORT_PACKET = 16 * 1024;

/** Sends requests without waiting for earlier ones, and matches the replies to them in whatever order they come. */
export class SftpChannel {
  /** Is given each piece of the stream once all that it held has been copied out. */
  onSpent: (piece: Buffer) => void = () => {};
  readonly #stream: Duplex;
  readonly #onClosed: (error: WherryError) => void;
  readonly #pending = new Map<number, Pending>();
  readonly #input = new ChunkQueue();
  readonly #timer = new IdleTimer(() => this.close(new WherryError('timeout')));
  readonly #pieces: Buffer[] = [];
  #piecesLength = 0;
  #output: Buffer[] = [];
  #header: Buffer | null = null;
  #lastId = VERSION;
  #hasStarted = false;
  #error: WherryError | null = null;

  /** `timeout` is how many milliseconds the server may stay silent while a request is open. */
  constructor(stream: Duplex, timeout: number, onClosed: (error: WherryError) => void) {
    this.#stream = stream;
    this.#onClosed = onClosed;
    this.#timer.timeout = timeout;
    const lose = (): void => this.close(new WherryError('connectionLost'));
    stream.on('data', (bytes: Buffer) => this.#receive(bytes));
    stream.on('end', lose).on('close', lose).on('error', lose);
  }

  get isOpen(): boolean {
    return this.#error === null;
  }

  /** Gives the names of the server's extensions. */
  async start(): Promise<Set<string>> {
    // INIT carries the version where other packets have their number, and so does its answer.
    const reply = await this.#send(VERSION, 'INIT', [], REPLIES.VERSION);
    const extensions = new Set<string>();
    for (; !reply.isAtEnd; reply.bytes()) extensions.add(reply.bytes().toString());
    return extensions;
  }

  /** Throws a StatusError for any status but success. With a `target`, the reply holds only the length of the data. */
  request(name: RequestName, fields: readonly Field[], expected: number, target?: Buffer): Promise<PacketReader> {
    this.#lastId = (this.#lastId + 1) >>> 0;
    return this.#send(this.#lastId, name, fields, expected, target);
  }

  /** Fails every open request. */
  close(error: WherryError): void {
    if (this.#error) return;
    this.#error = error;
    this.#timer.timeout = 0;
    this.#input.clear();
    for (const { reject } of this.#pending.values()) reject(error);
    this.#pending.clear();
    this.#onClosed(error);
  }

  #send(
    id: number,
    name: RequestName,
    fields: readonly Field[],
    expected: number,
    target?: Buffer,
  ): Promise<PacketReader> {
    return new Promise((resolve, reject) => {
      if (this.#error) throw this.#error;
      if (this.#output.push(encodePacket(REQUESTS[name], id, fields)) === 1) process.nextTick(() => this.#flush());
      this.#pending.set(id, { expected, target, resolve, reject });
      this.#timer.beginWait();
    });
  }

  #flush(): void {
    const packets = this.#output;
    this.#output = [];
    if (this.#error) return;
    try {
      if (packets.every(({ length }) => length < SHORT_PACKET)) this.#stream.write(Buffer.concat(packets));
      else for (const packet of packets) this.#stream.write(packet);
    } catch (cause) {
      this.close(new WherryError('connectionLost', { cause }));
    }
  }

  #receive(bytes: Buffer): void {
    if (this.#error) return;
    this.#timer.touch();
    this.#giveUpSpent();
    this.#input.push(bytes);
    this.#pieces.push(bytes);
    this.#piecesLength += bytes.length;
    try {
      while (this.#header || this.#input.length >= HEADER) {
        this.#header ??= this.#checkHeader(this.#takeCopy(HEADER));
        const header = this.#header;
        const length = header.readUInt32BE(0) + 4 - HEADER;
        if (this.#input.length < length) return;
        this.#header = null;
        this.#settle(header.readUInt8(4), header.readUInt32BE(5), length);
      }
    } catch (thrown) {
      this.close(toWherryError(thrown));
    }
  }

  #giveUpSpent(): void {
    for (let [piece] = this.#pieces; piece; [piece] = this.#pieces) {
      if (this.#piecesLength - piece.length < this.#input.length) return;
      this.#pieces.shift();
      this.#piecesLength -= piece.length;
      this.onSpent(piece);
    }
  }

  #takeCopy(length: number): Buffer {
    const bytes = this.#input.peek(length);
    this.#input.skip(length);
    return bytes;
  }

  #checkHeader(header: Buffer): Buffer {
    const length = header.readUInt32BE(0);
    if (!this.#hasStarted && (header[4] !== REPLIES.VERSION || length > LONGEST_PACKET)) {
      const message = 'The server sent text in place of SFTP. A login script of the account may be printing it.';
      const detail = Buffer.concat([header, this.#input.peek(200)])
        .toString()
        .trim();
      throw new WherryError('badResponse', { message, detail });
    }
    if (!this.#hasStarted && header.readUInt32BE(5) !== VERSION) {
      const message = `The server speaks version ${header.readUInt32BE(5)} of SFTP, and Wherry needs version ${VERSION}.`;
      throw new WherryError('unsupported', { message });
    }
    this.#hasStarted = true;
    if (length + 4 < HEADER) throw badPacket('it ends too soon');
    if (length <= LONGEST_PACKET) return header;
    throw new WherryError('limitExceeded', { message: 'The server sent an SFTP packet of more than 4 MiB.' });
  }

  #settle(type: number, id: number, length: number): void {
    const pending = this.#pending.get(id);
    if (!pending) throw badPacket('it answers nothing that was asked');
    if (type !== pending.expected && type !== REPLIES.STATUS) throw badPacket('it is of the wrong kind');
    const { target } = pending;
    const reply = new PacketReader(
      type === REPLIES.DATA && target ? this.#takeData(length, target) : this.#takeCopy(length),
    );
    const status = type === REPLIES.STATUS ? reply.uint32() : STATUS.ok;
    if (status === STATUS.ok && type !== pending.expected) throw badPacket('it is empty');
    if (status === STATUS.ok) pending.resolve(reply);
    else pending.reject(new StatusError(status, reply.isAtEnd ? '' : reply.bytes().toString('utf8', 0, 500)));
    this.#pending.delete(id);
    this.#timer.endWait();
  }

  /** Copies a file's bytes once, from the decrypted pieces to where they are wanted. */
  #takeData(length: number, target: Buffer): Buffer {
    const input = this.#input;
    const field = this.#takeCopy(Math.min(length, 4));
    const count = new PacketReader(field).uint32();
    if (count > length - 4 || count > target.length) throw badPacket('it holds more than was asked for');
    for (let at = 0; at < count; ) at += input.take(Math.min(input.firstChunkLength, count - at)).copy(target, at);
    input.skip(length - 4 - count);
    return field;
  }
}
