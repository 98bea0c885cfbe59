import type { UrlInfo } from '../../../shared/url-info.ts';
import { SMALL_FILE_SIZE } from '../limits.ts';
import type { NetworkOperation } from '../network-operation.ts';
import { NetworkProtocol } from '../network-protocol.ts';
import type { Checksum, ProtocolFacts, ResultOf } from '../requests.ts';
import type { ClientEvents } from './http-client.ts';
import { PIPELINE_DEPTH, PipeliningRecord } from './pipelining-record.ts';
import type { WebFiles } from './web-files.ts';
import { WebSite } from './web-site.ts';

function isSmallGet(operation: NetworkOperation): boolean {
  if (!operation.is('get')) return false;
  const { offset = 0, length, sizeHint } = operation.request;
  return offset === 0 && length === undefined && sizeHint !== undefined && sizeHint <= SMALL_FILE_SIZE;
}

/** What HTTP and WebDAV share. The work is in `Files`, whose code is loaded with the first connection. */
export abstract class WebProtocol<Files extends WebFiles> extends NetworkProtocol {
  #files: Files | null = null;
  #outstanding = 0;
  #unpipelined = 0;

  override get facts(): ProtocolFacts {
    return { ...super.facts, ranges: this.site.shared(WebSite).takesRanges };
  }

  /** Only small downloads share a connection. Anything else takes a round trip of its own, so nothing should join it. */
  override get maxConcurrentOperations(): number {
    if (this.#unpipelined > 0) return this.#outstanding;
    return this.site.shared(PipeliningRecord).isAllowed ? PIPELINE_DEPTH : 1;
  }

  override addOperation(operation: NetworkOperation): void {
    const weight = isSmallGet(operation) ? 0 : 1;
    if (!operation.isFinished) {
      this.#outstanding++;
      this.#unpipelined += weight;
      operation.prependListener('finished', () => {
        this.#outstanding--;
        this.#unpipelined -= weight;
      });
    }
    super.addOperation(operation);
  }

  protected abstract loadFiles(events: ClientEvents): Promise<Files>;

  protected override async checkConnection(signal: AbortSignal): Promise<void> {
    if (this.#files?.client.site !== this.site) await this.closeConnection();
    if (this.#files) return;
    const files = await this.loadFiles({
      log: (kind, text) => this.log(kind, text),
      setState: (state) => this.setConnectionState(state),
    });
    await files.client.connect(files.client.web.address, signal);
    this.#files = files;
  }

  protected override async closeConnection(): Promise<void> {
    this.#files?.client.interrupt();
    this.#files = null;
  }

  /** Runs `work` with the connection to itself. */
  protected async run<Result>(operation: NetworkOperation, work: (files: Files) => Promise<Result>): Promise<Result> {
    const files = await this.#ready(operation);
    const { client } = files;
    let hasTurn = false;
    operation.whenStopping(() => (hasTurn ? client.interrupt() : operation.fail(null)));
    return client.inTurn(() => {
      operation.signal.throwIfAborted();
      hasTurn = true;
      return work(files);
    });
  }

  protected override operationListChildren(operation: NetworkOperation<'listChildren'>): Promise<void> {
    return this.run(operation, (files) => files.listChildren(operation));
  }

  protected override operationStat(operation: NetworkOperation<'stat'>): Promise<UrlInfo> {
    return this.run(operation, (files) => files.stat(operation.url, operation.signal));
  }

  protected override async operationGet(operation: NetworkOperation<'get'>): Promise<void> {
    const canPipeline = isSmallGet(operation) && this.site.shared(PipeliningRecord).isAllowed;
    if (canPipeline && (await (await this.#ready(operation)).getPipelined(operation))) return;
    return this.run(operation, (files) => files.get(operation));
  }

  protected override async operationPut(operation: NetworkOperation<'put'>): Promise<ResultOf<'put'>> {
    await this.run(operation, (files) => files.put(operation));
    return { size: null };
  }

  protected override operationMkDir(operation: NetworkOperation<'mkdir'>): Promise<void> {
    return this.run(operation, (files) => files.mkdir(operation));
  }

  protected override operationRemove(operation: NetworkOperation<'remove'>): Promise<void> {
    return this.run(operation, (files) => files.remove(operation));
  }

  protected override operationChecksum(operation: NetworkOperation<'checksum'>): Promise<Checksum> {
    return this.run(operation, (files) => files.checksum(operation));
  }

  async #ready(operation: NetworkOperation): Promise<Files> {
    while (!this.#files) {
      operation.signal.throwIfAborted();
      await this.connect();
    }
    const files = this.#files;
    await files.paths.load();
    return files;
  }
}
