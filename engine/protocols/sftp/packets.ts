import { WherryError } from '../../../shared/errors.ts';

/*
 * Version 3 of SFTP (draft-ietf-secsh-filexfer-02). ssh2 has its own client for it, but that one turns names into
 * UTF-8 strings, which loses those in any other charset.
 */
export const REQUESTS = {
  INIT: 1,
  OPEN: 3,
  CLOSE: 4,
  READ: 5,
  WRITE: 6,
  LSTAT: 7,
  FSTAT: 8,
  SETSTAT: 9,
  OPENDIR: 11,
  READDIR: 12,
  REMOVE: 13,
  MKDIR: 14,
  RMDIR: 15,
  REALPATH: 16,
  STAT: 17,
  RENAME: 18,
  READLINK: 19,
  SYMLINK: 20,
  EXTENDED: 200,
} as const;
export const REPLIES = {
  VERSION: 2,
  STATUS: 101,
  HANDLE: 102,
  DATA: 103,
  NAME: 104,
  ATTRS: 105,
  EXTENDED: 201,
} as const;
export const OPEN_FLAGS = { read: 1, write: 2, create: 8, truncate: 16 } as const;
const HAS = { size: 1, owner: 2, mode: 4, times: 8, extensions: 0x8000_0000 } as const;

export type RequestName = keyof typeof REQUESTS;
/** A number takes 32 bits and a bigint 64. Bytes go with their length. */
export type Field = number | bigint | Uint8Array;

export interface FileAttributes {
  size?: number;
  uid?: number;
  gid?: number;
  /** With the bits of the file's type. */
  mode?: number;
  /** In seconds, as is `modified`. */
  accessed?: number;
  modified?: number;
}

export interface NameEntry {
  readonly name: Buffer;
  /** The entry as `ls -l` would show it. */
  readonly longName: Buffer;
  readonly attributes: FileAttributes;
}

export function badPacket(what: string): WherryError {
  return new WherryError('badResponse', { message: `The server’s SFTP answer could not be understood: ${what}.` });
}

export function encodePacket(type: number, id: number, fields: readonly Field[]): Buffer {
  let length = 9;
  for (const field of fields)
    length += typeof field === 'object' ? 4 + field.length : typeof field === 'bigint' ? 8 : 4;
  const packet = Buffer.allocUnsafe(length);
  let at = packet.writeUInt32BE(id, packet.writeUInt8(type, packet.writeUInt32BE(length - 4)));
  for (const field of fields) {
    if (typeof field === 'number') at = packet.writeUInt32BE(field, at);
    else if (typeof field === 'bigint') at = packet.writeBigUInt64BE(field, at);
    else {
      packet.set(field, packet.writeUInt32BE(field.length, at));
      at += 4 + field.length;
    }
  }
  return packet;
}

export function modeFields(permissions: number | undefined): Field[] {
  return permissions === undefined ? [0] : [HAS.mode, permissions & 0o7777];
}

/** Null for a time before 1970 or after 2106, which the protocol cannot carry. */
export function timeFields(modified: number): Field[] | null {
  const seconds = Math.floor(modified / 1000);
  return seconds >= 0 && seconds < 2 ** 32 ? [HAS.times, Math.floor(Date.now() / 1000), seconds] : null;
}

/** Reads the fields of one reply. Running past its end is `badResponse`. */
export class PacketReader {
  readonly #bytes: Buffer;
  #at = 0;

  constructor(bytes: Buffer) {
    this.#bytes = bytes;
  }

  get isAtEnd(): boolean {
    return this.#at >= this.#bytes.length;
  }

  uint32(): number {
    return this.#bytes.readUInt32BE(this.#advance(4));
  }

  uint64(): number {
    return this.uint32() * 2 ** 32 + this.uint32();
  }

  bytes(): Buffer {
    const start = this.#advance(this.uint32());
    return this.#bytes.subarray(start, this.#at);
  }

  attributes(): FileAttributes {
    const flags = this.uint32();
    const attributes: FileAttributes = {};
    if (flags & HAS.size) attributes.size = this.uint64();
    if (flags & HAS.owner) [attributes.uid, attributes.gid] = [this.uint32(), this.uint32()];
    if (flags & HAS.mode) attributes.mode = this.uint32();
    if (flags & HAS.times) [attributes.accessed, attributes.modified] = [this.uint32(), this.uint32()];
    if (flags & HAS.extensions) for (let count = 2 * this.uint32(); count > 0; count--) this.bytes();
    return attributes;
  }

  names(): NameEntry[] {
    const entries: NameEntry[] = [];
    for (let count = this.uint32(); count > 0; count--) {
      entries.push({ name: this.bytes(), longName: this.bytes(), attributes: this.attributes() });
    }
    return entries;
  }

  #advance(length: number): number {
    if (this.#at + length > this.#bytes.length) throw badPacket('it ends too soon');
    this.#at += length;
    return this.#at - length;
  }
}
