import { Parser } from 'htmlparser2';
import { UrlInfo } from '../../../../shared/url-info.ts';
import type { ZoneConverter } from '../../listing-time.ts';
import type { NameCharset } from '../../name-charset.ts';
import { type Address, authorityOf, withoutQuery } from '../address.ts';
import { pathNames, resolveNames, startsWithNames } from '../href.ts';
import { MAX_ITEM_SIZE, MAX_PAGE_DEPTH, tooDeep, tooLarge } from '../limits.ts';
import type { Findings } from '../listing.ts';
import { parseDetails } from './details.ts';

export interface PageContext {
  /** Where the page came from, after any redirect. */
  readonly address: Address;
  readonly charset: NameCharset;
  /** Null where the zone of the page's times is unknown. */
  readonly zone: ZoneConverter | null;
  /** The page has a time or an ETag, as a stored index.html does and a generated index does not. */
  readonly isStored: boolean;
}

interface Row {
  link: { readonly name: string; readonly isFolder: boolean } | null;
  before: string;
  after: string;
  /** From attributes, which Caddy fills with exact values. */
  size?: string;
  time?: string;
}

const ROW_BREAKS = new Set(['tr', 'li', 'br', 'hr', 'pre', 'table', 'ul', 'h1']);
const MOST_ROW_TEXT = 512;
/** An index of an unknown make may also link to its parent, its home and its maker. */
const MOST_OTHER_LINKS = 3;
const INDEX_TITLE = /^\s*(index of|directory listing|directory:|listing of)[\s:]|(^|\s)\/(.*\/)?\s*$/i;
const SORT_LINK = /^\?(C=[NMSD]|[NMSD]=[AD]$|sort=)/;
const ORDINARY_PAGE = 'This is an ordinary web page, not an index of the folder, so it may not link to every file.';

/** Reads the links of an index page that lead to the folder's own children, with what the page says of each. */
export class HtmlIndex {
  readonly #context: PageContext;
  readonly #folder: readonly string[];
  readonly #parser: Parser;
  readonly #seen = new Set<string>();
  #found: Findings = { entries: [], problems: [] };
  #row: Row = { link: null, before: '', after: '' };
  #inside: 'title' | 'link' | 'code' | null = null;
  #title = '';
  #isPreformatted = false;
  #isGenerated = false;
  /** Go's file server sends a `<pre>` of links and nothing else. */
  #isBare: boolean | null = null;
  #otherLinks = 0;
  #openTags = 0;
  #unparsed = 0;

  constructor(context: PageContext) {
    this.#context = context;
    this.#folder = pathNames(withoutQuery(context.address.path).replace(/[^/]*$/, ''), context.charset);
    this.#parser = new Parser({
      onopentag: (name, attributes) => this.#open(name, attributes),
      onclosetag: (name) => this.#close(name),
      ontext: (text) => this.#text(text),
    });
  }

  write(text: string): Findings {
    this.#unparsed += text.length;
    this.#parser.write(text);
    if (this.#unparsed > MAX_ITEM_SIZE) throw tooLarge('A tag of the page', MAX_ITEM_SIZE);
    const found = this.#found;
    this.#found = { entries: [], problems: [] };
    return found;
  }

  end(): Findings {
    this.#parser.end();
    this.#endRow();
    const isListOfLinks = !this.#context.isStored && this.#seen.size > 0 && this.#otherLinks <= MOST_OTHER_LINKS;
    if (!this.#isGenerated && !this.#isBare && !isListOfLinks) {
      this.#found.problems.push({ text: this.#title.trim(), reason: ORDINARY_PAGE });
    }
    return this.#found;
  }

  #open(name: string, attributes: Readonly<Record<string, string>>): void {
    this.#unparsed = 0;
    // The parser's work for each tag grows with the number that are open.
    if (++this.#openTags > MAX_PAGE_DEPTH) throw tooDeep('page', MAX_PAGE_DEPTH);
    if (name === 'pre') this.#isBare ??= true;
    else if (!['a', 'meta', 'html', 'head', 'body'].includes(name)) this.#isBare = false;
    if (ROW_BREAKS.has(name)) this.#endRow();
    if (name === 'pre') this.#isPreformatted = true;
    else if (name === 'td') this.#addText(' ');
    else if (name === 'script' || name === 'style') this.#inside = 'code';
    else if (name === 'title' || name === 'h1') {
      this.#inside = 'title';
      this.#title = '';
    } else if (name === 'a' && attributes.href !== undefined) {
      this.#inside ??= 'link';
      this.#link(attributes.href.trim());
    }
    const size = attributes['data-size'] ?? attributes['data-order'];
    if (name === 'td' && size !== undefined) this.#row.size ??= size;
    if (name === 'time') this.#row.time ??= attributes.datetime;
  }

  #close(name: string): void {
    this.#openTags = Math.max(0, this.#openTags - 1);
    if (name === 'title' || name === 'h1') this.#isGenerated ||= INDEX_TITLE.test(this.#title);
    if (name === 'a' ? this.#inside === 'link' : ['title', 'h1', 'script', 'style'].includes(name)) this.#inside = null;
    if (name === 'pre') this.#isPreformatted = false;
    if (ROW_BREAKS.has(name)) this.#endRow();
  }

  #text(text: string): void {
    this.#unparsed = 0;
    if (this.#inside === 'title') this.#title = (this.#title + text).slice(0, MOST_ROW_TEXT);
    if (this.#inside) return;
    const lineEnd = this.#isPreformatted ? text.indexOf('\n') : -1;
    if (lineEnd >= 0) {
      this.#addText(text.slice(0, lineEnd));
      this.#endRow();
    }
    this.#addText(lineEnd < 0 ? text : text.slice(text.lastIndexOf('\n') + 1));
  }

  #addText(text: string): void {
    const side = this.#row.link ? 'after' : 'before';
    if (this.#row[side].length >= MOST_ROW_TEXT) return;
    this.#row[side] = (this.#row[side] + text).replace(/\s+/g, ' ').slice(0, MOST_ROW_TEXT);
  }

  #link(href: string): void {
    this.#isGenerated ||= SORT_LINK.test(href);
    const path = this.#pathOf(href);
    this.#otherLinks++;
    if (!path) return;
    const folder = this.#folder;
    const { names, climbs } = resolveNames(folder, path, this.#context.charset);
    const name = names.at(-1);
    if (name === undefined || names.length !== folder.length + 1 || !startsWithNames(names, folder)) {
      // Links to folders above are navigation. One that climbs to a file, or into other names, poses as an entry.
      const isNavigation = startsWithNames(folder, names) || (path.endsWith('/') && path.startsWith('../'));
      if (climbs && !isNavigation)
        this.#found.problems.push({ text: href, reason: 'The link leads out of the folder.' });
      return;
    }
    if (climbs && folder.length === 0) {
      this.#found.problems.push({ text: href, reason: 'The link leads out of the folder.' });
      return;
    }
    this.#otherLinks--;
    // An icon and a name often link to the same entry.
    if (this.#row.link && this.#row.link.name !== name) this.#endRow();
    this.#row.link ??= { name, isFolder: path.endsWith('/') };
  }

  /** The path of a link to this server, or null. */
  #pathOf(href: string): string | null {
    const [, scheme, authority, path = ''] = /^(?:([a-z][a-z0-9+.-]*):)?(?:\/\/([^/?#]*))?([^?#]*)/i.exec(href) ?? [];
    if (authority === undefined) return scheme ? null : path;
    const isOurs = authority.toLowerCase().replace(/:(80|443)$/, '') === authorityOf(this.#context.address);
    return isOurs && /^(https?)?$/i.test(scheme ?? '') ? path : null;
  }

  #endRow(): void {
    const { link, before, after, size, time } = this.#row;
    this.#row = { link: null, before: '', after: '' };
    if (!link || this.#seen.has(link.name)) return;
    this.#seen.add(link.name);
    const shown = parseDetails(after) ?? parseDetails(before);
    const clock = parseDetails(time ?? '') ?? shown;
    const exactSize = /^\d{1,15}$/.test(size ?? '') ? Number(size) : null;
    const isFolder = link.isFolder || /<dir>/i.test(before);
    const { zone } = this.#context;
    this.#found.entries.push(
      new UrlInfo({
        name: link.name,
        type: isFolder ? 'directory' : 'file',
        size: isFolder ? null : (exactSize ?? shown?.size),
        sizeIsEstimate: !isFolder && exactSize === null && shown?.sizeIsEstimate,
        modified: clock && (zone && !clock.hasZone ? zone(clock.time) : clock.time),
        timePrecision: clock?.timePrecision,
        timeZoneIsGuess: !!clock && !clock.hasZone && !zone,
      }),
    );
  }
}
