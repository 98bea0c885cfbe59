import type { ClientEvents } from '../http/http-client.ts';
import { WebProtocol } from '../http/web-protocol.ts';
import { WebSite } from '../http/web-site.ts';
import type { NetworkOperation } from '../network-operation.ts';
import type { ProtocolFacts } from '../requests.ts';
import type { Site } from '../site.ts';
import type { DavFiles } from './dav-files.ts';

/** `dav:` and `davs:`. */
export class DavProtocol extends WebProtocol<DavFiles> {
  override get facts(): ProtocolFacts {
    const { listsDotFiles, isNginx } = this.site.shared(WebSite);
    return { ...super.facts, removesOnlyEmptyFolders: listsDotFiles ?? !isNginx };
  }

  override serverCopyTo(target: Site): 'alone' | null {
    return target.url.origin === this.url.origin ? 'alone' : null;
  }

  protected async loadFiles(events: ClientEvents): Promise<DavFiles> {
    const { DavFiles } = await import('./dav-files.ts');
    return new DavFiles(this.site, events);
  }

  protected override operationRename(operation: NetworkOperation<'rename'>): Promise<void> {
    const { url, request, signal } = operation;
    return this.run(operation, (files) => files.relocate('MOVE', url, request.to, request.replace, signal));
  }

  protected override operationServerCopy(operation: NetworkOperation<'serverCopy'>): Promise<void> {
    const { url, request, signal } = operation;
    return this.run(operation, (files) => files.relocate('COPY', url, request.to, true, signal));
  }

  protected override operationFreeSpace(operation: NetworkOperation<'freeSpace'>): Promise<number> {
    return this.run(operation, (files) => files.freeSpace(operation.url, operation.signal));
  }
}
