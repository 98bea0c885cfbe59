import { hasCode, WherryError } from '../../../shared/errors.ts';
import type { Url } from '../../../shared/url.ts';
import type { UrlInfo } from '../../../shared/url-info.ts';
import type { NetworkOperation } from '../network-operation.ts';
import type { Checksum } from '../requests.ts';
import type { Site } from '../site.ts';
import { type Address, asFile, asFolder } from './address.ts';
import { download } from './download.ts';
import type { Exchange, Request } from './exchange.ts';
import { checksumOf, describeFile, WANT_DIGESTS } from './file-headers.ts';
import { type ClientEvents, HttpClient } from './http-client.ts';
import type { Findings } from './listing.ts';
import { Pipeline } from './pipeline.ts';
import { SitePaths } from './site-paths.ts';
import { statusError } from './status-error.ts';
import { upload } from './upload.ts';

/** Servers give these for a missing parent, a name that is taken, or a file and a folder mistaken for each other. */
const VAGUE_STATUSES = new Set([301, 400, 403, 404, 405, 409, 500]);

/** The files of a web server. A subclass knows how to describe and list them. */
export abstract class WebFiles {
  readonly client: HttpClient;
  readonly paths: SitePaths;
  readonly #pipeline: Pipeline;

  constructor(site: Site, events: ClientEvents) {
    this.client = new HttpClient(site, events);
    this.paths = site.shared(SitePaths);
    this.#pipeline = new Pipeline(this.client);
  }

  abstract stat(url: Url, signal: AbortSignal): Promise<UrlInfo>;
  protected abstract list(url: Url, signal: AbortSignal, report: (found: Findings) => void): Promise<void>;
  /** Whether a folder whose listing is empty is sure to hold nothing. */
  protected abstract listsEverything(folder: Url, signal: AbortSignal): Promise<boolean>;

  async listChildren(operation: NetworkOperation<'listChildren'>): Promise<void> {
    const { url, signal } = operation;
    try {
      await this.list(url, signal, ({ entries, problems }) => {
        for (const problem of problems) operation.addProblem(problem);
        operation.addChildren(entries);
      });
    } catch (thrown) {
      if (hasCode(thrown, 'notFound', 'failed') && (await this.typeOf(url, signal)) === 'file') {
        throw new WherryError('notADirectory');
      }
      throw thrown;
    }
  }

  get(operation: NetworkOperation<'get'>): Promise<void> {
    return download(this.client, operation, this.paths.addressOf(operation.url));
  }

  /** False where the file has to be fetched with `get`. */
  async getPipelined(operation: NetworkOperation<'get'>): Promise<boolean> {
    const file = await this.#pipeline.fetch(operation, this.paths.addressOf(operation.url));
    if (!file) return false;
    operation.describe({ ...describeFile(file.response), size: file.bytes.length });
    if (file.bytes.length > 0) await operation.write(file.bytes);
    return true;
  }

  async put(operation: NetworkOperation<'put'>): Promise<void> {
    const { url, signal } = operation;
    const response = await upload(this.client, operation, this.fileAddress(url));
    const error = await this.failureOf(response);
    if (!error) return;
    if (!VAGUE_STATUSES.has(response.status)) throw error;
    if (error.retryAfter !== null) throw error;
    if ((await this.typeOf(url, signal)) === 'directory') {
      throw new WherryError('isADirectory', { detail: error.detail });
    }
    throw response.status === 405 ? error : await this.blameParent(url, error, signal);
  }

  async mkdir({ url, signal }: NetworkOperation<'mkdir'>): Promise<void> {
    const response = await this.client.send({ method: 'MKCOL', address: asFolder(this.fileAddress(url)) }, signal);
    const error = await this.failureOf(response);
    if (!error) return;
    if (!VAGUE_STATUSES.has(response.status) && error.code !== 'unsupported') throw error;
    const type = await this.typeOf(url, signal);
    if (type === 'file' || type === 'directory') throw new WherryError('alreadyExists', { detail: error.detail });
    if (error.code !== 'unsupported') throw await this.blameParent(url, error, signal);
    throw new WherryError('unsupported', { message: 'This server does not make folders.', detail: error.detail });
  }

  /** DELETE takes a folder with all that it holds, so the caller's word on the type is not enough. */
  async remove({ url, signal, request }: NetworkOperation<'remove'>): Promise<void> {
    const isFolder = (await this.stat(url, signal)).type === 'directory';
    if (isFolder) {
      if (request.isDirectory === false) throw new WherryError('isADirectory');
      await this.list(url, signal, ({ entries, problems }) => {
        if (entries.length + problems.length > 0) throw new WherryError('notEmpty');
      });
      if (!request.withHidden && !(await this.listsEverything(url, signal))) {
        const message =
          'This server may leave hidden files out of a listing, and would delete them with the folder. To delete it all the same, delete it with its contents.';
        throw new WherryError('unsupported', { message });
      }
    }
    const address = this.fileAddress(url);
    await this.change({ method: 'DELETE', address: isFolder ? asFolder(address) : address }, signal);
  }

  async checksum({ url, signal }: NetworkOperation<'checksum'>): Promise<Checksum> {
    const address = this.paths.addressOf(url);
    const response = await this.client.send({ method: 'HEAD', address, headers: WANT_DIGESTS }, signal);
    if (!response.isOk) throw await statusError(response);
    const checksum = checksumOf(response);
    if (!checksum) throw new WherryError('unsupported', { message: 'This server gives no checksum for the file.' });
    return checksum;
  }

  protected fileAddress(url: Url): Address {
    return asFile(this.paths.addressOf(url));
  }

  protected async change(request: Request, signal: AbortSignal): Promise<void> {
    const error = await this.failureOf(await this.client.send(request, signal));
    if (error) throw error;
  }

  /** Ends the response to a change. A 207 lists the parts that failed. */
  protected async failureOf(response: Exchange): Promise<WherryError | null> {
    if (!response.isOk) return statusError(response);
    const body = await response.skip();
    if (response.status !== 207) return null;
    const detail = /HTTP\/[\d.]+ ([45]\d\d[^<]{0,100})/.exec(body.toString())?.[1] ?? response.statusLine;
    return new WherryError('failed', { message: 'The server could not do all of this.', detail });
  }

  /** For finding the cause of another failure, so a failure here only means `unknown`. */
  protected async typeOf(url: Url, signal: AbortSignal): Promise<UrlInfo['type'] | 'missing' | 'unknown'> {
    try {
      return (await this.stat(url, signal)).type;
    } catch (thrown) {
      return hasCode(thrown, 'notFound') ? 'missing' : 'unknown';
    }
  }

  /** A better error where the folder that should hold `url` is the cause, and otherwise `error`. */
  protected async blameParent(url: Url, error: WherryError, signal: AbortSignal): Promise<WherryError> {
    const type = await this.typeOf(url.parent(), signal);
    const { detail } = error;
    if (type === 'file') return new WherryError('notADirectory', { detail });
    if (type === 'directory' && error.code === 'serverBusy' && (await this.#isReadOnly(url.parent(), signal))) {
      return new WherryError('permissionDenied', { message: 'The server may not write in this folder.', detail });
    }
    if (type !== 'missing' || error.code === 'permissionDenied') return error;
    return new WherryError('notFound', { message: 'The folder that should hold it does not exist.', detail });
  }

  /** A name for trying something out in `folder`. */
  protected probeAddress(folder: Url): Address {
    return this.fileAddress(folder.child(`.wherry-probe-${Math.random().toString(36).slice(2)}`));
  }

  /** In a read-only folder nginx and Apache answer PUT with 500, as if the fault would pass, but MKCOL with 403. */
  async #isReadOnly(folder: Url, signal: AbortSignal): Promise<boolean> {
    const address = asFolder(this.probeAddress(folder));
    const response = await this.client.send({ method: 'MKCOL', address }, signal);
    await response.skip();
    if (response.status === 201) await this.change({ method: 'DELETE', address }, signal);
    return response.status === 403;
  }
}
