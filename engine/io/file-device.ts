import { constants, fstatSync, type Stats, statSync } from 'node:fs';
import { type FileHandle, open } from 'node:fs/promises';
import { WherryError } from '../../shared/errors.ts';
import { hasRawBytes } from '../../shared/names.ts';
import { DirectDevice } from './direct-device.ts';
import { checkCount, type OpenMode, toBuffer } from './io-device.ts';

export interface FileOpenMode extends OpenMode {
  /** Whether writing makes a missing file. It does by default. */
  readonly create?: boolean;
  /** Fails if anything has this name, even a link. */
  readonly exclusive?: boolean;
  /** The permission bits of a new file, before the umask. */
  readonly permissions?: number | undefined;
}

/** Node takes no more in one call. */
const LARGEST_CALL = 2 ** 30;

function toFlags({ read, write, append, truncate, create = true, exclusive }: FileOpenMode): number {
  if (!write) return constants.O_RDONLY;
  return (
    (read ? constants.O_RDWR : constants.O_WRONLY) |
    (create || exclusive ? constants.O_CREAT : 0) |
    (exclusive ? constants.O_EXCL : 0) |
    (append ? constants.O_APPEND : 0) |
    (truncate ? constants.O_TRUNC : 0)
  );
}

/** A local file. Opened raw, it makes one system call for each of its own. */
export class FileDevice extends DirectDevice<FileOpenMode> {
  readonly name: string | Buffer;
  #file: FileHandle | null = null;
  /** A pipe or a terminal, which has no positions. */
  #isStream = false;

  constructor(name: string | Buffer) {
    super();
    this.name = name;
  }

  /** The file descriptor, or -1. */
  get handle(): number {
    return this.#file?.fd ?? -1;
  }

  /** A raw device learns that it is on a pipe only at its first read or write. */
  override get isDirectAccess(): boolean {
    return !this.#isStream;
  }

  async readAt(buffer: Uint8Array, position: number): Promise<number> {
    this.checkOpenFor('read');
    checkCount(position, 'A position');
    const length = Math.min(buffer.length, LARGEST_CALL);
    return (await this.#transfer('readError', position, (file, at) => file.read(buffer, 0, length, at))).bytesRead;
  }

  async writeAt(bytes: Uint8Array, position: number): Promise<void> {
    this.checkOpenFor('write');
    checkCount(position, 'A position');
    // A write that fills the disk is cut short without an error. The next one names the cause.
    for (let done = 0; done < bytes.length; ) {
      const length = Math.min(bytes.length - done, LARGEST_CALL);
      const write = (file: FileHandle, at: number | null) =>
        file.write(bytes, done, length, this.mode?.append ? null : at);
      const { bytesWritten } = await this.#transfer('writeError', position + done, write);
      if (bytesWritten === 0) throw this.failure('writeError', new WherryError('noSpace'));
      done += bytesWritten;
    }
  }

  stat(): Promise<Stats> {
    return this.#onSettledFile((file) => file.stat());
  }

  truncate(size: number): Promise<void> {
    return this.#onSettledFile((file) => {
      checkCount(size, 'A size');
      return file.truncate(size);
    });
  }

  /** Resolves when the contents are on the disk. */
  sync(): Promise<void> {
    return this.#onSettledFile((file) => file.sync());
  }

  /** In milliseconds since 1970. */
  setTimes(modified: number, accessed: number = Date.now()): Promise<void> {
    return this.#onSettledFile((file) => file.utimes(new Date(accessed), new Date(modified)));
  }

  setPermissions(permissions: number): Promise<void> {
    return this.#onSettledFile((file) => file.chmod(permissions));
  }

  /** Asked of the system each time, because others may change the file. `stat` does the same without blocking. */
  protected get storedSize(): number {
    try {
      return (this.#file ? fstatSync(this.#file.fd) : statSync(this.#path, { throwIfNoEntry: false }))?.size ?? 0;
    } catch (thrown) {
      throw this.failure('readError', thrown);
    }
  }

  protected async openStore(mode: FileOpenMode): Promise<void> {
    const file = await open(this.#path, toFlags(mode), mode.permissions);
    try {
      const stats = mode.raw ? null : await file.stat();
      if (stats?.isDirectory()) throw new WherryError('isADirectory');
      this.#isStream = stats !== null && !stats.isFile() && !stats.isBlockDevice();
    } catch (thrown) {
      await file.close();
      throw thrown;
    }
    this.#file = file;
  }

  protected async closeStore(): Promise<void> {
    const file = this.#file;
    this.#file = null;
    await file?.close();
  }

  get #path(): string | Buffer {
    return typeof this.name === 'string' && hasRawBytes(this.name) ? toBuffer(this.name) : this.name;
  }

  get #openFile(): FileHandle {
    if (!this.#file) throw new WherryError('invalidArgument', { message: 'The file is not open.' });
    return this.#file;
  }

  async #transfer<Result>(
    status: 'readError' | 'writeError',
    position: number,
    call: (file: FileHandle, position: number | null) => Promise<Result>,
  ): Promise<Result> {
    const at = this.#isStream ? null : position;
    try {
      return await call(this.#openFile, at);
    } catch (thrown) {
      if (at !== 0 || (thrown as NodeJS.ErrnoException).code !== 'ESPIPE') throw this.failure(status, thrown);
      this.#isStream = true;
      return this.#transfer(status, position, call);
    }
  }

  #onSettledFile<Result>(call: (file: FileHandle) => Promise<Result>): Promise<Result> {
    return this.inTurn('writeError', async () => {
      await this.settle();
      return call(this.#openFile);
    });
  }
}
