import { SaxesParser, type SaxesTagNS } from 'saxes';
import { WherryError } from '../../../shared/errors.ts';
import { hasRawBytes } from '../../../shared/names.ts';
import { encodeComponent } from '../../../shared/percent-encoding.ts';
import { MAX_ITEM_SIZE, MAX_XML_DEPTH, tooDeep, tooLarge } from '../http/limits.ts';
import {
  byteOrderMark,
  charsetLabel,
  type ListingParser,
  legacyCharset,
  type TextStream,
  textStream,
} from '../http/listing.ts';

/** One `response` of a multistatus. */
export interface Resource {
  /** As it was written, so not yet decoded. */
  href: string;
  /** 200 where any of its properties could be read, and otherwise the status that the server gave. */
  status: number;
  /** The text of the DAV: properties that came with a 2xx status. `collection` is among them for a folder. */
  readonly properties: Map<string, string>;
}

/** How far into a document its declaration must end. */
const PRESCAN = 128;

function malformed(detail: string): WherryError {
  return new WherryError('badResponse', { message: `The server’s WebDAV answer cannot be read: ${detail}` });
}

function statusOf(line: string): number {
  return Number(/(?:^|\s)(\d{3})(?:\s|$)/.exec(line)?.[1] ?? 0);
}

/** Reads a PROPFIND answer. Elements are known by namespace and local name, whatever their prefix. */
export class Multistatus implements ListingParser<Resource[]> {
  readonly #contentType: string | null;
  readonly #parser = new SaxesParser({ xmlns: true, position: false });
  /** The open elements; one from a foreign namespace is an empty string. */
  readonly #path: string[] = [];
  readonly #found: Resource[] = [];
  #start = Buffer.alloc(0);
  #decode: TextStream | null = null;
  #resource: Resource = { href: '', status: 0, properties: new Map() };
  #block = { status: 200, properties: new Map<string, string>() };
  #text = '';
  #unparsed = 0;

  constructor(contentType: string | null) {
    this.#contentType = contentType;
    const addText = (text: string): void => {
      this.#text += text;
    };
    this.#parser.on('opentag', (tag) => this.#open(tag));
    this.#parser.on('closetag', () => this.#close());
    this.#parser.on('text', addText);
    this.#parser.on('cdata', addText);
    this.#parser.on('doctype', () => {
      throw malformed('it has a DTD, which Wherry does not accept.');
    });
    this.#parser.on('error', ({ message }) => {
      throw malformed(message.slice(0, 200));
    });
  }

  write(bytes: Uint8Array): Resource[] {
    if (this.#decode) return this.#parse(this.#decode(bytes));
    this.#start = Buffer.concat([this.#start, bytes]);
    return this.#start.length < PRESCAN ? [] : this.#begin();
  }

  end(): Resource[] {
    const found = [...(this.#decode ? [] : this.#begin()), ...this.#parse(this.#decode?.() ?? '')];
    this.#parser.close();
    return found;
  }

  #begin(): Resource[] {
    const declared = /^\s*<\?xml[^>]*encoding=["']([\w.:-]+)/.exec(this.#start.toString('latin1', 0, PRESCAN))?.[1];
    const label = byteOrderMark(this.#start) ?? charsetLabel(this.#contentType) ?? declared;
    this.#decode = textStream(legacyCharset(label));
    // PHP servers often let a blank line slip out before the declaration.
    return this.#parse(this.#decode(this.#start).trimStart());
  }

  #parse(text: string): Resource[] {
    this.#unparsed += text.length;
    // nginx copies a name's bytes into `displayname`, even those that XML forbids. Escaped, they are right in an href too.
    const isClean = !hasRawBytes(text) && !/[^\t\n\r -\ufffd]/.test(text);
    this.#parser.write(
      isClean ? text : text.replace(/[^\t\n\r -\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/gu, encodeComponent),
    );
    if (this.#unparsed > MAX_ITEM_SIZE) throw tooLarge('An entry of the listing', MAX_ITEM_SIZE);
    return this.#found.splice(0);
  }

  #open({ uri, local }: SaxesTagNS): void {
    const name = uri === 'DAV:' || uri === '' ? local : '';
    const depth = this.#path.push(name);
    this.#text = '';
    if (depth > MAX_XML_DEPTH) throw tooDeep('XML', MAX_XML_DEPTH);
    if (depth === 1 && name !== 'multistatus') throw malformed('it is not a multistatus.');
    if (depth === 2) this.#resource = { href: '', status: 0, properties: new Map() };
    if (depth === 3) this.#block = { status: 200, properties: new Map() };
  }

  #close(): void {
    const [, response, part, child, property] = this.#path;
    const depth = this.#path.length;
    const name = this.#path.pop();
    const resource = this.#resource;
    if (response !== 'response' || !name) return;
    if (depth === 2) {
      this.#found.push(resource);
      this.#unparsed = 0;
    } else if (depth === 3) {
      // Spaces may belong to a name, unless they are there to lay the XML out.
      if (name === 'href') resource.href ||= this.#text.includes('\n') ? this.#text.trim() : this.#text.trimStart();
      else if (name === 'status') resource.status = statusOf(this.#text);
      else if (name === 'propstat') this.#endBlock();
    } else if (part === 'propstat') {
      if (depth === 4 && name === 'status') this.#block.status = statusOf(this.#text);
      const isProperty =
        depth === 5 ? name !== 'collection' : depth === 6 && property === 'resourcetype' && name === 'collection';
      if (child === 'prop' && isProperty) this.#block.properties.set(name, this.#text.trim());
    }
  }

  #endBlock(): void {
    const { status, properties } = this.#block;
    const isOk = status >= 200 && status < 300;
    if (isOk) for (const [name, value] of properties) this.#resource.properties.set(name, value);
    this.#resource.status = isOk ? 200 : this.#resource.status || status;
  }
}
