import {
  byteOrderMark,
  charsetLabel,
  type Findings,
  type ListingParser,
  legacyCharset,
  type TextStream,
  textStream,
} from '../listing.ts';
import { HtmlIndex, type PageContext } from './html-index.ts';
import { JsonIndex } from './json-index.ts';

/** How far into a page its `<meta charset>` must be. */
const PRESCAN = 1024;

/** Reads an index in HTML or JSON, from bytes in the page's own charset. */
export class IndexPage implements ListingParser {
  /** Null for UTF-8, and until the start of the page has come. */
  charset: string | null = null;
  readonly #context: PageContext;
  readonly #contentType: string | null;
  #start = Buffer.alloc(0);
  #reader: { readonly decode: TextStream; readonly format: HtmlIndex | JsonIndex } | null = null;

  constructor(context: PageContext, contentType: string | null) {
    this.#context = context;
    this.#contentType = contentType;
  }

  write(bytes: Uint8Array): Findings {
    if (this.#reader) return this.#reader.format.write(this.#reader.decode(bytes));
    this.#start = Buffer.concat([this.#start, bytes]);
    return this.#start.length < PRESCAN ? { entries: [], problems: [] } : this.#begin();
  }

  end(): Findings {
    const all = this.#reader ? [] : [this.#begin()];
    if (this.#reader) all.push(this.#reader.format.write(this.#reader.decode()), this.#reader.format.end());
    return { entries: all.flatMap(({ entries }) => entries), problems: all.flatMap(({ problems }) => problems) };
  }

  #begin(): Findings {
    const head = this.#start.toString('latin1', 0, PRESCAN);
    const declared = charsetLabel(/<meta\s[^>]*charset[^>]*/i.exec(head)?.[0] ?? null)?.replace(/^utf-16.*/i, 'utf-8');
    this.charset = legacyCharset(byteOrderMark(this.#start) ?? charsetLabel(this.#contentType) ?? declared);
    const format = /^(\xef\xbb\xbf)?\s*\[/.test(head) ? new JsonIndex() : new HtmlIndex(this.#context);
    this.#reader = { decode: textStream(this.charset), format };
    return this.write(this.#start);
  }
}
