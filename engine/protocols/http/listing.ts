import { bytesToName } from '../../../shared/names.ts';
import type { ListingProblem, UrlInfo } from '../../../shared/url-info.ts';
import { openContent } from './content-coding.ts';
import type { Exchange } from './exchange.ts';
import { tooLarge } from './limits.ts';

/** What a parser found in one piece of its input. */
export interface Findings {
  readonly entries: UrlInfo[];
  readonly problems: ListingProblem[];
}

export interface ListingParser<Result = Findings> {
  /** The bytes are only lent. */
  write(bytes: Uint8Array): Result;
  end(): Result;
}

/** Parsing this much takes a few milliseconds. Other work gets a turn after each step. */
const STEP = 64 * 1024;

/** Runs a response's body through a parser. */
export async function parseBody<Result>(
  response: Exchange,
  parser: ListingParser<Result>,
  limit: number,
  report: (result: Result) => void,
): Promise<void> {
  let size = 0;
  try {
    for await (const chunk of (await openContent(response)).chunks) {
      size += chunk.length;
      if (size > limit) throw tooLarge('The listing', limit);
      for (let at = 0; at < chunk.length; at += STEP) {
        if (at > 0) await new Promise(setImmediate);
        report(parser.write(chunk.subarray(at, at + STEP)));
      }
    }
  } finally {
    response.abandon();
  }
  report(parser.end());
}

/** Decodes text that comes in pieces; call it without bytes at the end. */
export type TextStream = (bytes?: Uint8Array) => string;

/** The charset that a label names, or null where that is UTF-8 or unknown. */
export function legacyCharset(label: string | null | undefined): string | null {
  try {
    const { encoding } = new TextDecoder(label ?? 'utf-8');
    return encoding === 'utf-8' ? null : encoding;
  } catch (thrown) {
    if (thrown instanceof RangeError) return null;
    throw thrown;
  }
}

export function charsetLabel(contentType: string | null): string | null {
  return /charset\s*=\s*["']?([\w:.-]+)/i.exec(contentType ?? '')?.[1] ?? null;
}

export function byteOrderMark([first, second, third]: Uint8Array): string | null {
  if (first === 0xef && second === 0xbb && third === 0xbf) return 'utf-8';
  return first === 0xff && second === 0xfe ? 'utf-16le' : first === 0xfe && second === 0xff ? 'utf-16be' : null;
}

/** Without a charset it reads UTF-8, and keeps other bytes as names do. */
export function textStream(charset: string | null): TextStream {
  if (charset) {
    const decoder = new TextDecoder(charset);
    return (bytes) => decoder.decode(bytes, { stream: bytes !== undefined });
  }
  let held: Uint8Array = new Uint8Array();
  return (bytes) => {
    const all = held.length > 0 ? Buffer.concat([held, bytes ?? new Uint8Array()]) : (bytes ?? held);
    // The last character may be cut, so it waits for the next piece.
    const tail = all.subarray(-3);
    const lead = bytes ? tail.findLastIndex((byte) => byte >= 0xc0) : -1;
    const cut = lead < 0 ? all.length : all.length - tail.length + lead;
    held = Uint8Array.from(all.subarray(cut));
    return bytesToName(all.subarray(0, cut));
  };
}
