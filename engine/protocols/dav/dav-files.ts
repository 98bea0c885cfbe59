import { hasCode, WherryError } from '../../../shared/errors.ts';
import type { Url } from '../../../shared/url.ts';
import type { UrlInfo } from '../../../shared/url-info.ts';
import { type Address, asFolder, originOf, withoutQuery } from '../http/address.ts';
import type { Exchange, RequestBody } from '../http/exchange.ts';
import { MAX_XML_SIZE } from '../http/limits.ts';
import { type Findings, parseBody } from '../http/listing.ts';
import { statusError } from '../http/status-error.ts';
import { WebFiles } from '../http/web-files.ts';
import { checkFound, DavListing, describeResource, numberProperty } from './dav-listing.ts';
import { Multistatus, type Resource } from './multistatus.ts';

const FILE_PROPERTIES = ['resourcetype', 'getcontentlength', 'getlastmodified', 'creationdate', 'getetag'];
const QUOTA = 'quota-available-bytes';
/** A server says nothing while it copies, however large the file. */
const COPY_PATIENCE = 20;

function textBody(text: string): RequestBody {
  const bytes = Buffer.from(text);
  return {
    size: bytes.length,
    canRead: () => true,
    async *read(): AsyncGenerator<Uint8Array> {
      yield bytes;
    },
  };
}

/** The files of a WebDAV server (RFC 4918). */
export class DavFiles extends WebFiles {
  async stat(url: Url, signal: AbortSignal): Promise<UrlInfo> {
    return describeResource(await this.#describe(url, FILE_PROPERTIES, signal), url.baseName);
  }

  async freeSpace(url: Url, signal: AbortSignal): Promise<number> {
    const bytes = numberProperty(await this.#describe(url, ['resourcetype', QUOTA], signal), QUOTA);
    if (bytes === null) throw new WherryError('unsupported', { message: 'This server does not tell its free space.' });
    return bytes;
  }

  /** Overwriting deletes a folder with all that it holds, so it is allowed only once the target is seen to be a file. */
  async relocate(method: 'MOVE' | 'COPY', from: Url, to: Url, replace: boolean, signal: AbortSignal): Promise<void> {
    const send = async (isFolder: boolean, overwrite: 'T' | 'F'): Promise<WherryError | null> => {
      const addressOf = (url: Url): Address => (isFolder ? asFolder(this.fileAddress(url)) : this.fileAddress(url));
      const target = addressOf(to);
      const headers = { destination: originOf(target) + target.path, overwrite };
      const request = { method, address: addressOf(from), headers, patience: method === 'COPY' ? COPY_PATIENCE : 1 };
      return this.failureOf(await this.client.send(request, signal));
    };
    let error = await send(false, 'F');
    if (!error) return;
    if (!hasCode(error, 'alreadyExists', 'notFound', 'failed', 'badResponse', 'serverBusy', 'permissionDenied'))
      throw error;
    if (error.retryAfter !== null) throw error;
    const sourceType = await this.typeOf(from, signal);
    if (sourceType === 'missing' && error.code !== 'permissionDenied')
      throw new WherryError('notFound', { detail: error.detail });
    if (sourceType === 'directory' && method === 'COPY') throw new WherryError('isADirectory');
    const targetType = await this.typeOf(to, signal);
    if (targetType === 'file' || targetType === 'directory') {
      if (error.code === 'permissionDenied') throw error;
      if (!replace || sourceType !== 'file') throw new WherryError('alreadyExists', { detail: error.detail });
      if (targetType === 'directory') throw new WherryError('isADirectory');
      error = await send(false, 'T');
    } else if (sourceType === 'directory') {
      // nginx and Apache move a folder only when both addresses end in a slash.
      error = await send(true, 'F');
    }
    if (error) throw await this.blameParent(to, error, signal);
  }

  protected async list(url: Url, signal: AbortSignal, report: (found: Findings) => void): Promise<void> {
    const response = await this.#propfind(asFolder(this.paths.addressOf(url)), '1', FILE_PROPERTIES, signal);
    const listing = new DavListing(withoutQuery(response.request.address.path), this.paths.charset);
    await parseBody(response, new Multistatus(response.header('content-type')), MAX_XML_SIZE, (resources) => {
      const found = listing.sort(resources);
      if (found.entries.some(({ name }) => name.startsWith('.'))) this.client.web.listsDotFiles = true;
      report(found);
    });
  }

  /** nginx hides names that start with a dot. Any server may be nginx behind a proxy, so this is tried, once a site. */
  protected async listsEverything(folder: Url, signal: AbortSignal): Promise<boolean> {
    const { web } = this.client;
    if (web.listsDotFiles !== null) return web.listsDotFiles;
    const address = this.probeAddress(folder);
    await this.change({ method: 'PUT', address, body: textBody('') }, signal);
    try {
      await this.list(folder, signal, () => {});
      web.listsDotFiles ??= false;
    } finally {
      await this.change({ method: 'DELETE', address }, signal);
    }
    return web.listsDotFiles;
  }

  async #describe(url: Url, properties: readonly string[], signal: AbortSignal): Promise<Resource> {
    const response = await this.#propfind(this.fileAddress(url), '0', properties, signal);
    const first: Resource[] = [];
    await parseBody(response, new Multistatus(response.header('content-type')), MAX_XML_SIZE, (resources) => {
      if (first.length === 0) first.push(...resources.slice(0, 1));
    });
    const [resource] = first;
    if (!resource) throw new WherryError('badResponse', { message: 'The server’s answer describes nothing.' });
    checkFound(resource.status);
    return resource;
  }

  async #propfind(
    address: Address,
    depth: string,
    properties: readonly string[],
    signal: AbortSignal,
  ): Promise<Exchange> {
    const wanted = properties.map((name) => `<D:${name}/>`).join('');
    const body = textBody(
      `<?xml version="1.0" encoding="utf-8"?><D:propfind xmlns:D="DAV:"><D:prop>${wanted}</D:prop></D:propfind>`,
    );
    const headers = { depth, 'content-type': 'application/xml; charset=utf-8', 'accept-encoding': 'gzip' };
    const response = await this.client.send({ method: 'PROPFIND', address, headers, body }, signal);
    if (response.status === 207 || (response.isOk && /[/+]xml/i.test(response.header('content-type') ?? '')))
      return response;
    const error = await statusError(response);
    if (!response.isOk && error.code !== 'unsupported') throw error;
    const message = `The server does not speak WebDAV here. Check the path, or use ${address.isSecure ? 'https' : 'http'}: instead.`;
    throw new WherryError('unsupported', { message, detail: error.detail });
  }
}
