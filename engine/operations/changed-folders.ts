import type { OperationType } from '../../shared/snapshots.ts';
import type { Url } from '../../shared/url.ts';
import type { NetworkOperation } from '../protocols/network-operation.ts';

const CHANGING: readonly OperationType[] = ['put', 'mkdir', 'remove', 'rename', 'setAttributes', 'link', 'serverCopy'];
const GATHER_TIME = 50;

/** Gathers the folders that operations have changed, and tells each once. */
export class ChangedFolders {
  readonly #tell: (folder: Url) => void;
  readonly #folders = new Map<string, Url>();
  #timer: NodeJS.Timeout | undefined;

  constructor(tell: (folder: Url) => void) {
    this.#tell = tell;
  }

  note({ type, state, url, request }: NetworkOperation): void {
    if (state !== 'done' || !CHANGING.includes(type)) return;
    for (const changed of 'to' in request ? [url, request.to as Url] : [url]) {
      this.#folders.set(changed.origin + changed.dirPath, changed);
    }
    this.#timer ??= setTimeout(() => this.flush(), GATHER_TIME).unref();
  }

  flush(): void {
    clearTimeout(this.#timer);
    this.#timer = undefined;
    const changed = [...this.#folders.values()];
    this.#folders.clear();
    for (const url of changed) this.#tell(url.parent());
  }
}
