import { WherryError } from '../../../shared/errors.ts';
import type { Url } from '../../../shared/url.ts';
import { UrlInfo } from '../../../shared/url-info.ts';
import { asFolder, endsInSlash } from './address.ts';
import { turnedOutFolder } from './download.ts';
import { contentEncoding, describeFile } from './file-headers.ts';
import type { Findings } from './listing.ts';
import { statusError } from './status-error.ts';
import { WebFiles } from './web-files.ts';

/** A plain web server, whose folders are its index pages. */
export class HttpFiles extends WebFiles {
  async stat(url: Url, signal: AbortSignal): Promise<UrlInfo> {
    const name = url.baseName;
    const address = this.paths.addressOf(url);
    let response = await this.client.send({ method: 'HEAD', address }, signal);
    // Some servers have no HEAD, and a signed address is often good for GET alone.
    if ([400, 403, 405, 501].includes(response.status) && !endsInSlash(response.request.address)) {
      response = await this.client.send({ method: 'GET', address }, signal);
    }
    const isFolder = (endsInSlash(address) && !url.hasQuery) || turnedOutFolder(address, response);
    // A folder that may not be listed is still there.
    const isFound =
      response.isOk || (isFolder && [403, 405, 501].includes(response.status)) || turnedOutFolder(address, response);
    if (!isFound) throw await statusError(response);
    response.abandon();
    if (isFolder) return new UrlInfo({ name, type: 'directory' });
    const file = describeFile(response);
    return new UrlInfo({ name, type: 'file', ...file, size: contentEncoding(response) ? null : file.size });
  }

  protected async list(url: Url, signal: AbortSignal, report: (found: Findings) => void): Promise<void> {
    const address = asFolder(this.paths.addressOf(url));
    const headers = { accept: 'text/html, */*;q=0.5', 'accept-encoding': 'gzip' };
    const [response, { readIndex }] = await Promise.all([
      this.client.send({ method: 'GET', address, headers }, signal),
      import('./index-page/read-index.ts'),
    ]);
    if (!response.isOk) throw await statusError(response);
    try {
      if (!/html|json|^$/i.test(response.header('content-type') ?? '')) {
        throw new WherryError('notADirectory', { message: 'The server sends a file here, not an index page.' });
      }
      await readIndex(this.client.site, url, response, report);
    } finally {
      response.abandon();
    }
  }

  /** Index pages leave out whatever their server was told to hide. */
  protected async listsEverything(): Promise<boolean> {
    return false;
  }
}
