import { WherryError } from '../../../shared/errors.ts';
import type { UrlInfo } from '../../../shared/url-info.ts';
import type { NetworkOperation } from '../network-operation.ts';
import { NetworkProtocol } from '../network-protocol.ts';
import { DEFAULT_FACTS, type ProtocolFacts, type ResultOf } from '../requests.ts';
import type { Site } from '../site.ts';
import { freeSpace, makeFolder, makeLink, remove, rename, setAttributes } from './changes.ts';
import { download } from './download.ts';
import { listFolder, statEntry } from './entries.ts';
import type { SftpClient } from './sftp-client.ts';
import { copyOnServer, upload } from './upload.ts';

const FACTS: ProtocolFacts = { ...DEFAULT_FACTS, multiplexed: true, ranges: true, writes: 'anywhere' };
/** Until the server has said how many files it can keep open. Each operation may hold one. */
const USUAL_OPERATIONS = 48;

export class SftpProtocol extends NetworkProtocol {
  #client: SftpClient | null = null;

  override get facts(): ProtocolFacts {
    return FACTS;
  }

  override get maxConcurrentOperations(): number {
    return this.site.options.pipelining ? (this.#client?.operations ?? USUAL_OPERATIONS) : 1;
  }

  override serverCopyTo(target: Site): 'alone' | null {
    return target === this.site ? 'alone' : null;
  }

  get #connected(): SftpClient {
    if (!this.#client) throw new WherryError('connectionLost');
    return this.#client;
  }

  protected override async checkConnection(signal: AbortSignal): Promise<void> {
    if (this.#client?.isOpen) return;
    // ssh2 takes a while to load, which no other protocol should pay for.
    const { SftpClient } = await import('./sftp-client.ts');
    const client = await SftpClient.connect(
      {
        site: this.site,
        signal,
        log: (kind, text) => this.log(kind, text),
        onHostFound: () => this.setConnectionState('hostFound'),
      },
      () => this.setConnectionState('closed'),
    );
    this.#client = client;
    if (signal.aborted) client.close();
    else this.setConnectionState('connected');
  }

  protected override async closeConnection(): Promise<void> {
    this.#client?.close();
    this.#client = null;
  }

  protected override operationListChildren(operation: NetworkOperation<'listChildren'>): Promise<void> {
    return listFolder(this.#connected, operation);
  }

  protected override operationStat(operation: NetworkOperation<'stat'>): Promise<UrlInfo> {
    return statEntry(this.#connected, operation);
  }

  protected override operationGet(operation: NetworkOperation<'get'>): Promise<void> {
    return download(this.#connected, operation);
  }

  protected override operationPut(operation: NetworkOperation<'put'>): Promise<ResultOf<'put'>> {
    return upload(this.#connected, operation);
  }

  protected override operationMkDir(operation: NetworkOperation<'mkdir'>): Promise<void> {
    return makeFolder(this.#connected, operation);
  }

  protected override operationRemove(operation: NetworkOperation<'remove'>): Promise<void> {
    return remove(this.#connected, operation);
  }

  protected override operationRename(operation: NetworkOperation<'rename'>): Promise<void> {
    return rename(this.#connected, operation);
  }

  protected override operationSetAttributes(operation: NetworkOperation<'setAttributes'>): Promise<void> {
    return setAttributes(this.#connected, operation);
  }

  protected override operationLink(operation: NetworkOperation<'link'>): Promise<void> {
    return makeLink(this.#connected, operation);
  }

  protected override operationServerCopy(operation: NetworkOperation<'serverCopy'>): Promise<void> {
    return copyOnServer(this.#connected, operation);
  }

  protected override operationFreeSpace(operation: NetworkOperation<'freeSpace'>): Promise<number> {
    return freeSpace(this.#connected, operation);
  }
}
