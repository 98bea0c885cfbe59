import { WherryError } from '../../../shared/errors.ts';
import { UrlInfo } from '../../../shared/url-info.ts';
import { plainEtag } from '../http/file-headers.ts';
import { pathNames, resolveNames, startsWithNames } from '../http/href.ts';
import type { Findings } from '../http/listing.ts';
import { parseHttpDate } from '../http/status-error.ts';
import type { NameCharset } from '../name-charset.ts';
import type { Resource } from './multistatus.ts';

export function numberProperty({ properties }: Resource, name: string): number | null {
  const text = properties.get(name) ?? '';
  return /^\d{1,18}$/.test(text) ? Number(text) : null;
}

export function describeResource(resource: Resource, name: string): UrlInfo {
  const { href, properties } = resource;
  const isFolder = properties.has('collection') || (!properties.has('resourcetype') && href.endsWith('/'));
  return new UrlInfo({
    name,
    type: isFolder ? 'directory' : 'file',
    size: isFolder ? null : numberProperty(resource, 'getcontentlength'),
    modified: parseHttpDate(properties.get('getlastmodified')),
    created: parseHttpDate(properties.get('creationdate')),
    etag: plainEtag(properties.get('getetag')),
  });
}

/** Sorts the resources of a folder's PROPFIND answer into the folder itself, its children, and strays. */
export class DavListing {
  readonly #charset: NameCharset;
  #folder: readonly string[];
  #isFirst = true;

  /** `path` is the encoded path that was asked for. */
  constructor(path: string, charset: NameCharset) {
    this.#charset = charset;
    this.#folder = pathNames(path, charset);
  }

  sort(resources: readonly Resource[]): Findings {
    const found: Findings = { entries: [], problems: [] };
    for (const resource of resources) {
      const { href, status } = resource;
      // Servers leave `#` and `?` unescaped in names, and an href has no use for a reference or a query.
      const path = href.replace(/^https?:\/\/[^/]*\/?/i, '/');
      const { names, climbs } = resolveNames(this.#folder, path, this.#charset);
      if (this.#isFirst && !climbs && this.#isRenamedFolder(names, resource)) this.#folder = names;
      this.#isFirst = false;
      const depth =
        href !== '' && !climbs && startsWithNames(names, this.#folder) ? names.length - this.#folder.length : -1;
      const info = describeResource(resource, names.at(-1) ?? '');
      if (depth === 0) checkFolder(info, status);
      else if (depth !== 1) found.problems.push({ text: href, reason: 'This entry does not lie in the folder.' });
      else if (status < 300) found.entries.push(info);
      else found.problems.push({ text: href, reason: `The server would not describe this entry (${status}).` });
    }
    return found;
  }

  /** Behind a proxy that adds or strips a prefix, the server knows the folder by a longer or a shorter path. */
  #isRenamedFolder(names: readonly string[], { properties }: Resource): boolean {
    const folder = this.#folder;
    if (!properties.has('collection') || startsWithNames(names, folder)) return false;
    const [shorter, longer] = names.length < folder.length ? [names, folder] : [folder, names];
    return startsWithNames(longer.slice(longer.length - shorter.length), shorter);
  }
}

export function checkFound(status: number): void {
  if (status < 300) return;
  const code =
    status === 404 || status === 410 ? 'notFound' : status === 401 || status === 403 ? 'permissionDenied' : 'failed';
  throw new WherryError(code, { detail: `status ${status}` });
}

function checkFolder({ type }: UrlInfo, status: number): void {
  checkFound(status);
  if (type !== 'directory') throw new WherryError('notADirectory');
}
