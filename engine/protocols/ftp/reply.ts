import { WherryError } from '../../../shared/errors.ts';
import type { NameCharset } from '../name-charset.ts';
import { MAX_REPLY_SIZE } from './limits.ts';

export interface Reply {
  readonly code: number;
  /** Every line, with its code, joined by line feeds. */
  readonly text: string;
}

export function isSuccess({ code }: Reply): boolean {
  return code >= 200 && code < 300;
}

/** The server lacks the command, as against refusing it for this file. */
export function isUnknownCommand({ code }: Reply): boolean {
  return code === 500 || code === 502 || code === 504 || code === 202;
}

/** Cuts the bytes of a control connection into replies, wherever the pieces end. */
export class ReplyParser {
  readonly #charset: NameCharset;
  #unfinished: Buffer[] = [];
  #lines: string[] = [];
  #size = 0;

  constructor(charset: NameCharset) {
    this.#charset = charset;
  }

  get isInReply(): boolean {
    return this.#unfinished.length + this.#lines.length > 0;
  }

  /** Keeps `bytes`. */
  *push(bytes: Buffer): Generator<Reply, void> {
    for (let start = 0; start < bytes.length; ) {
      const end = bytes.indexOf(0x0a, start) + 1;
      const piece = bytes.subarray(start, end || bytes.length);
      start += piece.length;
      this.#size += piece.length;
      if (this.#size > MAX_REPLY_SIZE) {
        throw new WherryError('limitExceeded', { message: 'The server sent a reply of more than 1 MiB.' });
      }
      this.#unfinished.push(piece);
      if (end === 0) return;
      const line = this.#unfinished.length === 1 ? piece : Buffer.concat(this.#unfinished);
      this.#unfinished = [];
      const reply = this.#takeLine(this.#charset.decode(line.subarray(0, line.at(-2) === 0x0d ? -2 : -1)));
      if (reply) yield reply;
    }
  }

  #takeLine(line: string): Reply | null {
    if (this.#lines.length === 0) {
      if (line.trim() === '') return null;
      if (!/^[1-5]\d\d/.test(line)) {
        const message = 'The server does not answer as an FTP server does. Check the protocol and port.';
        throw new WherryError('badResponse', { message, detail: line.slice(0, 200) });
      }
    }
    this.#lines.push(line);
    const code = (this.#lines[0] ?? line).slice(0, 3);
    const isLast = this.#lines.length === 1 ? line[3] !== '-' : line === code || line.startsWith(`${code} `);
    if (!isLast) return null;
    const text = this.#lines.join('\n');
    this.#lines = [];
    this.#size = 0;
    return { code: Number(code), text };
  }
}
