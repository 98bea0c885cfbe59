import { setTimeout as sleep } from 'node:timers/promises';
import { hasCode, WherryError } from '../../../shared/errors.ts';
import type { OperationType } from '../../../shared/snapshots.ts';
import type { UrlInfo } from '../../../shared/url-info.ts';
import type { NetworkOperation } from '../network-operation.ts';
import { NetworkProtocol } from '../network-protocol.ts';
import { type Checksum, DEFAULT_FACTS, type ProtocolFacts, type ResultOf } from '../requests.ts';
import type { Site } from '../site.ts';
import type { Connection } from './connection.ts';
import { KnownServer } from './known-server.ts';
import type { LoginHooks } from './login.ts';
import { Pipelining } from './pipelining.ts';
import type { Task } from './task.ts';

type Client = typeof import('./client.ts');

const BINARY_FACTS: ProtocolFacts = { ...DEFAULT_FACTS, ranges: true, writes: 'append' };
const TEXT_FACTS: ProtocolFacts = { ...DEFAULT_FACTS, keepsBytes: false };
/** An upload is a transfer, a check and a rename, each of which waits behind another file's transfer. */
const OPERATIONS_AT_ONCE = { none: 1, commands: 4, transfers: 6 };
const MOST_TRIES = 3;
/** A server may count a connection that we dropped for a moment longer. In milliseconds. */
const RECONNECTION_WAITS = [100, 400, 1500];

let loading: Promise<Client> | undefined;

function loadClient(): Promise<Client> {
  loading ??= import('./client.ts');
  return loading;
}

/** FTP, plain (`ftp:`) and over TLS, explicit (`ftpes:`) or implicit (`ftps:`). */
export class FtpProtocol extends NetworkProtocol {
  #connection: Connection | null = null;

  override get facts(): ProtocolFacts {
    return this.site.options.ftpAscii ? TEXT_FACTS : BINARY_FACTS;
  }

  override get maxConcurrentOperations(): number {
    return OPERATIONS_AT_ONCE[this.site.shared(Pipelining).level];
  }

  /** Between encrypted sites the file is streamed, since FXP would send it in the clear. */
  override serverCopyTo(target: Site): 'withPeer' | null {
    const allows = ({ url, options, status }: Site): boolean =>
      url.protocol === 'ftp' && !status.encrypted && options.ftpServerToServer && !options.ftpAscii;
    const hasFailed = this.site.shared(KnownServer).lacks.has(`FXP ${target.status.origin}`);
    return allows(this.site) && allows(target) && !hasFailed ? 'withPeer' : null;
  }

  protected override async checkConnection(signal: AbortSignal): Promise<void> {
    if (this.#connection && !this.#connection.control.error) return;
    const { openConnection } = await loadClient();
    const hooks: LoginHooks = {
      log: this.site.isLogging ? (kind, text) => this.log(kind, text) : null,
      onHostFound: () => this.setConnectionState('hostFound'),
      onEnd: () => this.setConnectionState('closed'),
    };
    for (const wait of [...(this.#connection ? RECONNECTION_WAITS : []), null]) {
      try {
        this.#connection = await openConnection(this.site, hooks, signal);
        return this.setConnectionState('connected');
      } catch (thrown) {
        if (wait === null || !hasCode(thrown, 'tooManyConnections')) throw thrown;
        await sleep(wait, undefined, { signal });
      }
    }
  }

  protected override async closeConnection(): Promise<void> {
    this.#connection?.control.quit();
  }

  protected override operationListChildren(operation: NetworkOperation<'listChildren'>): Promise<void> {
    return this.#perform(operation, (client, task) => client.listFolder(task));
  }

  protected override operationStat(operation: NetworkOperation<'stat'>): Promise<UrlInfo> {
    return this.#perform(operation, (client, task) => client.stat(task));
  }

  protected override operationGet(operation: NetworkOperation<'get'>): Promise<void> {
    return this.#perform(operation, (client, task) => client.download(task));
  }

  protected override operationPut(operation: NetworkOperation<'put'>): Promise<ResultOf<'put'>> {
    return this.#perform(operation, (client, task) => client.upload(task));
  }

  protected override operationMkDir(operation: NetworkOperation<'mkdir'>): Promise<void> {
    return this.#perform(operation, (client, task) => client.makeFolder(task));
  }

  protected override operationRemove(operation: NetworkOperation<'remove'>): Promise<void> {
    return this.#perform(operation, (client, task) => client.remove(task));
  }

  protected override operationRename(operation: NetworkOperation<'rename'>): Promise<void> {
    return this.#perform(operation, (client, task) => client.rename(task));
  }

  protected override operationSetAttributes(operation: NetworkOperation<'setAttributes'>): Promise<void> {
    return this.#perform(operation, (client, task) => client.setAttributes(task));
  }

  protected override operationChecksum(operation: NetworkOperation<'checksum'>): Promise<Checksum> {
    return this.#perform(operation, (client, task) => client.checksum(task));
  }

  protected override async operationServerCopy(operation: NetworkOperation<'serverCopy'>): Promise<void> {
    const { peer } = operation.request;
    if (!(peer instanceof FtpProtocol) || peer === this) {
      throw new WherryError('unsupported', { message: 'A copy between servers needs an FTP connection to each.' });
    }
    return this.#perform(operation, async (client, task) => client.copyBetweenServers(task, await peer.#open()));
  }

  async #open(): Promise<Connection> {
    if (!this.#connection || this.#connection.control.error) await this.connect();
    return this.#connection as Connection;
  }

  async #perform<Type extends OperationType, Result>(
    operation: NetworkOperation<Type>,
    work: (client: Client, task: Task<Type>) => Promise<Result>,
  ): Promise<Result> {
    const client = await loadClient();
    const open = async (): Promise<Connection> => {
      if (operation.isStopping) throw new WherryError('stopped');
      return this.#open();
    };
    for (let tries = 1; ; tries++) {
      const connection = await open();
      const task: Task<Type> = {
        operation,
        connection,
        path: client.pathOf(connection, operation.url),
        isRepeat: tries > 1,
        isCommitted: false,
        async reconnect() {
          task.connection = await open();
        },
      };
      try {
        return await work(client, task);
      } catch (thrown) {
        const isCutOff = hasCode(thrown, 'connectionLost') && task.connection.control.error !== null;
        if (!isCutOff || task.isCommitted || tries === MOST_TRIES) throw thrown;
      }
    }
  }
}
