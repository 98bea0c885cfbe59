import { type NetworkOperation, NetworkProtocol, UrlInfo, WherryError } from '../../engine/index.ts';

/** A read-only protocol with one folder. Reading `stuck` waits for a stop, and the host `down` cannot be reached. */
export class ShelfProtocol extends NetworkProtocol {
  connections = 0;

  protected override async checkConnection() {
    if (this.connectionState === 'connected') return;
    if (this.url.host === 'down') throw new WherryError('hostNotFound');
    this.connections++;
    this.setConnectionState('hostFound');
    this.setConnectionState('connected');
  }

  protected override async operationListChildren(operation: NetworkOperation<'listChildren'>) {
    const names = operation.url.host === 'odd' ? ['.', 'book', '../outside'] : ['book'];
    operation.addChildren(names.map((name) => new UrlInfo({ name, type: 'file', size: 8 })));
  }

  protected override async operationGet(operation: NetworkOperation<'get'>) {
    const name = operation.url.fileName;
    if (name === 'stuck') await new Promise((_, reject) => operation.signal.addEventListener('abort', reject));
    if (name === 'deaf') await new Promise(() => undefined);
    if (name === 'buggy') throw new TypeError('A fault in the protocol');
    if (name !== 'book') throw new WherryError('notFound', { detail: '404 Not on the shelf' });
    operation.describe({ size: 8 });
    for (const part of ['once', 'upon']) await operation.write(Buffer.from(part));
  }
}

NetworkProtocol.registerNetworkProtocol('Shelf', ShelfProtocol);
