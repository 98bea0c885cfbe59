import type { Url } from '../../shared/url.ts';
import type { UrlInfo } from '../../shared/url-info.ts';
import type { NetworkProtocol } from './network-protocol.ts';

/** Takes a lent chunk: the giver may reuse its memory once the promise has settled. */
export type ChunkSink = (chunk: Uint8Array) => void | Promise<void>;

export interface Attributes {
  readonly modified?: number;
  readonly permissions?: number;
}

export interface GetRequest {
  /** Fails with `rangeRefused`, before any byte, where the server cannot start there. */
  readonly offset?: number;
  /** Stop after this many bytes. */
  readonly length?: number;
  /** What a listing said of the size. It may be stale, so it only tunes read-ahead. */
  readonly sizeHint?: number;
  /** Call `operation.describe` with the exact time, even if that takes an extra command. */
  readonly wantsInfo?: boolean;
  readonly sink?: ChunkSink;
}

/** The attributes are set where the target can, and their failure is no error. */
export interface PutRequest extends Attributes {
  /** Bytes at hand, which can be sent twice; or lent chunks, each valid until the next is asked for. */
  readonly source: Uint8Array | AsyncIterable<Uint8Array>;
  /** How many bytes `source` holds, where that is known. */
  readonly size?: number;
  /**
   * Without it, the file is created or emptied first. With it the file exists, nothing is cut off, and writing starts
   * there; `rangeRefused` says that the server would not.
   */
  readonly offset?: number;
  /** Have the bytes on disk before the operation ends, where the target can. */
  readonly durable?: boolean;
  /** Told how many bytes of `source`, counted from its start, the target has confirmed. Needed for `writes: 'anywhere'`. */
  readonly onConfirmed?: (bytes: number) => void;
}

export interface Checksum {
  readonly algorithm: 'sha256' | 'sha512' | 'sha1' | 'md5';
  /** In lower case. */
  readonly hex: string;
}

type Empty = Record<never, never>;

/** Each operation's request and result. The operation's `url` names the file or folder that it acts on. */
export interface Operations {
  /**
   * A link to a folder lists that folder. A refusal is an error, never an empty list. `exactTimes` asks for files' times
   * as `stat` gives them, where the protocol has a cheaper way to those than a `stat` of each.
   */
  listChildren: { request: { readonly exactTimes?: boolean }; result: UrlInfo[] };
  /**
   * Fails with `notFound` only when the entry is known to be missing. With `follow` it describes what a link leads to;
   * without, the link itself, where the protocol can tell. The time is as exact as the server can give it.
   */
  stat: { request: { readonly follow?: boolean }; result: UrlInfo };
  /** The result holds the bytes only when neither a sink nor a `data` listener took them. */
  get: { request: GetRequest; result: Buffer };
  /** Ends once the target has confirmed the close. `size` is what the target then reports; null if it was not asked. */
  put: { request: PutRequest; result: { readonly size: number | null } };
  /** One level. Fails with `alreadyExists` where anything has that name. */
  mkdir: { request: Empty; result: undefined };
  /**
   * A file, a link (never its target) or an empty folder: a full one is `notEmpty`. `isDirectory` saves finding out.
   * `withHidden` lets a folder go with whatever its server leaves out of listings.
   */
  remove: { request: { readonly isDirectory?: boolean; readonly withHidden?: boolean }; result: undefined };
  /**
   * Within one site. `replace: true` replaces a file in one step or fails, and never deletes it first. `replace: false`
   * says that the caller found the name free: refuse with `alreadyExists` where that costs no round trip.
   */
  rename: { request: { readonly to: Url; readonly replace: boolean }; result: undefined };
  /** Fails with `unsupported` where one cannot be set. `durable` flushes the file or folder to disk, where possible. */
  setAttributes: { request: Attributes & { readonly durable?: boolean }; result: undefined };
  /** Makes a symbolic link. */
  link: { request: { readonly target: string }; result: undefined };
  /** The strongest that the server offers, or `unsupported`. */
  checksum: { request: Empty; result: Checksum };
  /** Copies one file over `to` without the bytes coming here. `peer` is an idle connection to the target's site. */
  serverCopy: { request: { readonly to: Url; readonly peer: NetworkProtocol | null }; result: undefined };
  /** In bytes. */
  freeSpace: { request: Empty; result: number };
  copy: { request: { readonly to: Url }; result: undefined };
  move: { request: { readonly to: Url }; result: undefined };
}

export type RequestOf<Type extends keyof Operations> = Operations[Type]['request'];
export type ResultOf<Type extends keyof Operations> = Operations[Type]['result'];

/** What the layers above may rely on. A protocol can change these as it learns about its server. */
export interface ProtocolFacts {
  /** Files of this machine: there are no connections to count. */
  readonly isLocal: boolean;
  /** Operations on one connection never wait for each other. */
  readonly multiplexed: boolean;
  /** Null where only trying tells. */
  readonly caseSensitive: boolean | null;
  /** The step, in milliseconds, of the times that `stat` gives and `put` sets. */
  readonly timePrecision: number;
  /** `get` takes an offset and a length. */
  readonly ranges: boolean;
  /** Which offsets `put` takes: none, the file's present size, or any, from several connections at once. */
  readonly writes: 'whole' | 'append' | 'anywhere';
  /** `put` must be told the size. */
  readonly needsSize: boolean;
  /** Listings are known to leave nothing out, or removing a folder fails if they did. Otherwise a move leaves folders. */
  readonly removesOnlyEmptyFolders: boolean;
  /** False in a text mode, where sizes and checksums differ between the two ends. */
  readonly keepsBytes: boolean;
  /** Whose rules limit names. */
  readonly names: 'posix' | 'windows';
}

export const DEFAULT_FACTS: ProtocolFacts = {
  isLocal: false,
  multiplexed: false,
  caseSensitive: null,
  timePrecision: 1000,
  ranges: false,
  writes: 'whole',
  needsSize: false,
  removesOnlyEmptyFolders: true,
  keepsBytes: true,
  names: 'posix',
};
