import type { ProtocolFacts } from '../requests.ts';
import type { ClientEvents } from './http-client.ts';
import type { HttpFiles } from './http-files.ts';
import { WebProtocol } from './web-protocol.ts';

/** `http:` and `https:`. Index pages are the folders, and there is no rename. */
export class HttpProtocol extends WebProtocol<HttpFiles> {
  override get facts(): ProtocolFacts {
    return { ...super.facts, removesOnlyEmptyFolders: false };
  }

  protected async loadFiles(events: ClientEvents): Promise<HttpFiles> {
    const { HttpFiles } = await import('./http-files.ts');
    return new HttpFiles(this.site, events);
  }
}
