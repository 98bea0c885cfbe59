import { WherryError } from '../../../shared/errors.ts';
import type { LogEntry } from '../../../shared/snapshots.ts';
import type { Url } from '../../../shared/url.ts';
import { loadNameCharset, type NameCharset } from '../name-charset.ts';
import type { Site } from '../site.ts';
import {
  badPacket,
  type Field,
  type FileAttributes,
  type NameEntry,
  type PacketReader,
  REPLIES,
  type RequestName,
} from './packets.ts';
import { SftpChannel } from './sftp-channel.ts';
import { SshConnection, type SshOptions } from './ssh/ssh-connection.ts';
import { inFlight, nullIfRefused, STATUS, StatusError } from './status.ts';

/** What every server must take, by the draft. */
const SAFE_LENGTH = 32 * 1024;
const LONGEST_READ = 256 * 1024;
/** A longer write could take more than the time-out on a slow link, with nothing heard meanwhile. */
const LONGEST_WRITE = 64 * 1024;
const MOST_OPERATIONS = 128;
/** Far below the size of packet at which servers drop the connection. */
const LONGEST_PATH = 16 * 1024;

function nullAtEnd(thrown: unknown): null {
  if (thrown instanceof StatusError && thrown.status === STATUS.endOfFile) return null;
  throw thrown;
}

/** The requests of SFTP on one connection, and what its server can do. */
export class SftpClient {
  readonly site: Site;
  readonly charset: NameCharset;
  readLength = SAFE_LENGTH;
  writeLength = SAFE_LENGTH;
  /** How many operations at once the server has open files for, where it says. */
  operations: number | null = null;
  /** How many blocks the downloads on this connection have asked for and not yet passed on. */
  blocksAhead = 0;
  /** The quickest answer to an OPEN so far, in milliseconds. */
  roundTrip = Number.POSITIVE_INFINITY;
  readonly #channel: SftpChannel;
  readonly #log: (kind: LogEntry['kind'], text: string) => void;
  #extensions: ReadonlySet<string> = new Set();
  #rootAsLink: Promise<string | null> | undefined;

  private constructor(channel: SftpChannel, charset: NameCharset, { site, log }: SshOptions) {
    this.#channel = channel;
    this.charset = charset;
    this.site = site;
    this.#log = log;
  }

  static async connect(options: SshOptions, onClosed: (error: WherryError) => void): Promise<SftpClient> {
    const { site, signal, log } = options;
    const charset = await loadNameCharset(site.options.charset);
    const { connection, channel: stream } = await SshConnection.open(options);
    const channel = new SftpChannel(stream, site.options.timeout * 1000, (error) => {
      connection.close();
      onClosed(error);
    });
    channel.onSpent = (piece) => connection.discard(piece);
    connection.onLost((error) => channel.close(error));
    const client = new SftpClient(channel, charset, options);
    const stop = (): void => client.close();
    signal.addEventListener('abort', stop);
    try {
      signal.throwIfAborted();
      client.#extensions = await channel.start();
    } catch (thrown) {
      stop();
      throw thrown;
    } finally {
      signal.removeEventListener('abort', stop);
    }
    log('reply', `SFTP 3, with ${[...client.#extensions].join(', ') || 'no extensions'}`);
    site.report({ encrypted: true, user: connection.user });
    // The answer comes before that to any OPEN, so it costs no round trip. Without it, the safe lengths stay.
    if (client.has('limits@openssh.com')) inFlight(client.#learnLimits());
    return client;
  }

  get isOpen(): boolean {
    return this.#channel.isOpen;
  }

  /** The draft asks every server to act on one file's requests in order, but some do not. OpenSSH and its like do. */
  get keepsOrder(): boolean {
    return this.site.options.pipelining && this.has('fsync@openssh.com');
  }

  get followsOpenSsh(): boolean {
    return [...this.#extensions].some((name) => name.endsWith('@openssh.com'));
  }

  has(extension: string): boolean {
    return this.#extensions.has(extension);
  }

  close(): void {
    this.#channel.close(new WherryError('connectionLost', { message: 'The connection was closed. Try again.' }));
  }

  /** A relative path starts at the login folder. */
  pathOf({ path }: Url): Uint8Array {
    const trimmed = path.replace(/(.)\/$/, '$1');
    const bytes = this.charset.encode(trimmed === '' || trimmed === '/~' ? '.' : trimmed.replace(/^\/~\//, ''));
    if (bytes.length <= LONGEST_PATH) return bytes;
    throw new WherryError('invalidName', { message: 'The path is too long.' });
  }

  /** For a request that names paths, and is answered with a status. */
  async command(name: RequestName, ...fields: Field[]): Promise<void> {
    await this.#logged(name, fields, REPLIES.STATUS);
  }

  async open(name: 'OPEN' | 'OPENDIR', ...fields: Field[]): Promise<Buffer> {
    const askedAt = performance.now();
    const reply = await this.#logged(name, fields, REPLIES.HANDLE);
    this.roundTrip = Math.min(this.roundTrip, performance.now() - askedAt);
    return reply.bytes();
  }

  async stat(path: Uint8Array, follow: boolean): Promise<FileAttributes> {
    return (await this.#logged(follow ? 'STAT' : 'LSTAT', [path], REPLIES.ATTRS)).attributes();
  }

  readLink(path: Uint8Array): Promise<string> {
    return this.#pathFrom('READLINK', path);
  }

  realPath(path: Uint8Array): Promise<string> {
    return this.#pathFrom('REALPATH', path);
  }

  /** Whether READLINK fails for what is no link, such as the root. Some servers answer it for any path. */
  readsOnlyLinks(): Promise<boolean> {
    this.#rootAsLink ??= this.readLink(Buffer.from('/')).catch(nullIfRefused);
    return this.#rootAsLink.then((target) => target === null);
  }

  async renameOver(from: Uint8Array, to: Uint8Array): Promise<void> {
    await this.#logged('EXTENDED', [Buffer.from('posix-rename@openssh.com'), from, to], REPLIES.STATUS);
  }

  /** Null where the server does not tell. */
  async freeSpace(path: Uint8Array): Promise<number | null> {
    if (!this.has('statvfs@openssh.com')) return null;
    const reply = await this.#logged('EXTENDED', [Buffer.from('statvfs@openssh.com'), path], REPLIES.EXTENDED);
    const [, unit = 0, , , available = 0] = Array.from({ length: 5 }, () => reply.uint64());
    return unit * available;
  }

  async statOpen(handle: Buffer): Promise<FileAttributes> {
    return (await this.#channel.request('FSTAT', [handle], REPLIES.ATTRS)).attributes();
  }

  /** Null after the last entry. */
  async readFolder(handle: Buffer): Promise<NameEntry[] | null> {
    return (await this.#channel.request('READDIR', [handle], REPLIES.NAME).catch(nullAtEnd))?.names() ?? null;
  }

  /** How many bytes came, which may be fewer than fit. 0 is the end of the file. */
  async read(handle: Buffer, position: number, target: Buffer): Promise<number> {
    const fields = [handle, BigInt(position), target.length];
    return (await this.#channel.request('READ', fields, REPLIES.DATA, target).catch(nullAtEnd))?.uint32() ?? 0;
  }

  /** `bytes` are copied at once. */
  write(handle: Buffer, position: number, bytes: Uint8Array): Promise<unknown> {
    return this.#channel.request('WRITE', [handle, BigInt(position), bytes], REPLIES.STATUS);
  }

  /** Does nothing where the server cannot. */
  async flush(handle: Buffer): Promise<void> {
    if (!this.has('fsync@openssh.com')) return;
    await this.#extended('fsync@openssh.com', [handle], REPLIES.STATUS).catch((thrown: unknown) => {
      if (!(thrown instanceof StatusError && ['unsupported', 'permissionDenied'].includes(thrown.code))) throw thrown;
    });
  }

  copyData(from: Buffer, to: Buffer, position: number, length: number): Promise<unknown> {
    return this.#extended('copy-data', [from, BigInt(position), BigInt(length), to, BigInt(position)], REPLIES.STATUS);
  }

  /** For a handle that was only read from, nothing depends on the answer, so it need not be awaited. */
  closeHandle(handle: Buffer): Promise<unknown> {
    return inFlight(this.#channel.request('CLOSE', [handle], REPLIES.STATUS));
  }

  /** What is at a path, for explaining a vague failure. Null if nothing, or if the server will not say. */
  probe(path: Uint8Array, follow: boolean): Promise<FileAttributes | null> {
    return this.stat(path, follow).catch(nullIfRefused);
  }

  async #pathFrom(name: RequestName, path: Uint8Array): Promise<string> {
    const [entry] = (await this.#logged(name, [path], REPLIES.NAME)).names();
    if (!entry) throw badPacket('it is empty');
    return this.charset.decode(entry.name);
  }

  #extended(name: string, fields: readonly Field[], expected: number): Promise<PacketReader> {
    return this.#channel.request('EXTENDED', [Buffer.from(name), ...fields], expected);
  }

  #logged(name: RequestName, fields: readonly Field[], expected: number): Promise<PacketReader> {
    const reply = this.#channel.request(name, fields, expected);
    if (!this.site.isLogging) return reply;
    const paths = fields.flatMap((field) => (typeof field === 'object' ? this.charset.decode(field) : []));
    const line = [name, ...paths].join(' ');
    this.#log('command', line);
    reply.catch((error: WherryError) => this.#log('reply', `${error.detail ?? error.message} (${line})`));
    return reply;
  }

  async #learnLimits(): Promise<void> {
    const reply = await this.#extended('limits@openssh.com', [], REPLIES.EXTENDED);
    // 0 stands for no limit.
    const [, read = 0, write = 0, handles = 0] = Array.from({ length: 4 }, () => reply.uint64());
    this.readLength = Math.min(read || LONGEST_READ, LONGEST_READ);
    this.writeLength = Math.min(write || LONGEST_WRITE, LONGEST_WRITE);
    this.operations = Math.min(Math.ceil(handles / 2) || MOST_OPERATIONS, MOST_OPERATIONS);
  }
}
