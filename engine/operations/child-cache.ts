import { Url } from '../../shared/url.ts';
import { opensAsFolder, UrlInfo } from '../../shared/url-info.ts';
import type { NetworkOperation } from '../protocols/network-operation.ts';

function keyOf(url: Url): string {
  return Object.assign(new Url(url), { query: '', ref: '' }).safeHref.replace(/\/$/, '');
}

/** What an operator's finished operations have shown of one folder. */
export class ChildCache {
  #folder: string | null = null;
  #listed: readonly UrlInfo[] = [];
  /** Made from `#listed` when it is first needed: most listings are never asked about. */
  #byName: Map<string, UrlInfo> | null = null;
  readonly #isFolder = new Map<string, boolean>();

  child(folder: Url, name: string): UrlInfo | null {
    return this.#childrenOf(folder)?.get(name) ?? null;
  }

  isFolder(url: Url): boolean | null {
    const listed = this.child(url.parent(), url.baseName);
    return this.#isFolder.get(keyOf(url)) ?? (listed && opensAsFolder(listed));
  }

  clear(): void {
    this.#folder = null;
    this.#listed = [];
    this.#byName = null;
    this.#isFolder.clear();
  }

  note(operation: NetworkOperation): void {
    const { url, state } = operation;
    if (state !== 'done') return;
    if (operation.is('listChildren')) {
      this.clear();
      this.#folder = keyOf(url);
      this.#listed = operation.result ?? [];
      this.#isFolder.set(this.#folder, true);
    } else if (operation.is('stat') && operation.result) {
      this.#isFolder.set(keyOf(url), opensAsFolder(operation.result));
    } else if (operation.is('mkdir')) {
      if (!this.child(url.parent(), url.baseName)) this.#put(url, { type: 'directory' });
    } else if (operation.is('put')) {
      this.#put(url, { type: 'file', size: operation.bytesDone });
    } else if (operation.is('remove')) {
      this.#forget(url);
    } else if (operation.is('rename') || operation.is('move') || operation.is('copy')) {
      const info = this.child(url.parent(), url.baseName);
      if (operation.type !== 'copy') this.#forget(url);
      this.#forget(operation.request.to);
      if (info) this.#put(operation.request.to, info);
    }
  }

  #forget(url: Url): void {
    if (keyOf(url) === this.#folder) this.clear();
    this.#childrenOf(url.parent())?.delete(url.baseName);
    this.#isFolder.delete(keyOf(url));
  }

  #put(url: Url, parts: Pick<UrlInfo, 'type'> & Partial<UrlInfo>): void {
    this.#childrenOf(url.parent())?.set(url.baseName, new UrlInfo({ ...parts, name: url.baseName }));
  }

  #childrenOf(folder: Url): Map<string, UrlInfo> | null {
    if (keyOf(folder) !== this.#folder) return null;
    this.#byName ??= new Map(this.#listed.map((info) => [info.name, info]));
    return this.#byName;
  }
}
