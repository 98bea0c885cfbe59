import { hasRawBytes } from '../../../shared/names.ts';
import { encodePath, escapeBytes } from '../../../shared/percent-encoding.ts';
import type { Url } from '../../../shared/url.ts';
import { loadNameCharset, type NameCharset, UTF8_NAMES } from '../name-charset.ts';
import type { Site } from '../site.ts';
import type { Address } from './address.ts';
import { WebSite } from './web-site.ts';

/** Turns a site's URLs into the bytes that its server knows them by. */
export class SitePaths {
  readonly #site: Site;
  /** Paths whose last name was read in an index page's own charset, each with that name's raw bytes. */
  readonly #spellings = new Map<string, string>();
  #loaded: { readonly name: string | null; readonly charset: NameCharset } = { name: null, charset: UTF8_NAMES };

  constructor(site: Site) {
    this.#site = site;
  }

  /** The site's setting, as of the last `load`. */
  get charset(): NameCharset {
    return this.#loaded.charset;
  }

  async load(): Promise<void> {
    const name = this.#site.options.charset;
    if (name !== this.#loaded.name) this.#loaded = { name, charset: await loadNameCharset(name) };
  }

  /** `raw` is null where the name is what it seems. */
  setSpelling(folder: Url, name: string, raw: string | null): void {
    if (raw === null && this.#spellings.size === 0) return;
    const path = `${folder.path.replace(/\/$/, '')}/${name}`;
    if (raw !== null && hasRawBytes(raw)) this.#spellings.set(path, raw);
    else this.#spellings.delete(path);
  }

  addressOf(url: Url): Address {
    const query = url.hasQuery ? `?${url.query}` : '';
    return { ...this.#site.shared(WebSite).address, path: (this.#encode(url.path) || '/') + query };
  }

  #encode(path: string): string {
    let spelt = path;
    if (this.#spellings.size > 0) {
      spelt = path.replace(/[^/]+/g, (name, at: number) => this.#spellings.get(path.slice(0, at) + name) ?? name);
    }
    const { charset } = this;
    const encoded =
      charset === UTF8_NAMES
        ? encodePath(spelt)
        : spelt.replace(/[^\w.~/-]+/g, (run) => escapeBytes(charset.encode(run)));
    // Java servers take a semicolon for the start of a parameter, and S3 takes a plus for a space.
    return encoded.replaceAll(';', '%3B').replaceAll('+', '%2B');
  }
}
