import { type FSWatcher, watch } from 'node:fs';
import { localPath } from '../../../engine/protocols/file/local-path.ts';
import type { Url } from '../../../shared/url.ts';

/** Tells when another program changes one of the local folders on show. */
export class FolderWatcher {
  readonly #onChange: (folder: Url) => void;
  readonly #watchers = new Map<string, FSWatcher>();
  #wanted = new Map<string, Url>();

  constructor(onChange: (folder: Url) => void) {
    this.#onChange = onChange;
  }

  /** In place of those before. */
  watch(folders: readonly Url[]): void {
    this.#wanted = new Map(folders.filter((url) => url.isLocalFile).map((url) => [url.safeHref, url]));
    for (const key of this.#watchers.keys()) if (!this.#wanted.has(key)) this.#forget(key);
    this.revive();
  }

  /** Tries again for those that could not be watched, such as a folder that was gone for a moment. */
  revive(): void {
    for (const [key, url] of this.#wanted) if (!this.#watchers.has(key)) this.#start(key, url);
  }

  #start(key: string, url: Url): void {
    try {
      const watcher = watch(localPath(url), { persistent: false }, (kind, name) => {
        // This may be the folder itself, deleted or replaced. A watch would stay with the old one.
        if (kind === 'rename' && name === url.baseName && this.#watchers.get(key) === watcher) {
          this.#forget(key);
          this.#start(key, url);
        }
        this.#onChange(url);
      });
      watcher.on('error', () => {
        this.#forget(key);
        this.#onChange(url);
      });
      this.#watchers.set(key, watcher);
    } catch {
      // The folder is gone, which its listing says, or the system has no watches left. Refresh still works.
    }
  }

  #forget(key: string): void {
    this.#watchers.get(key)?.close();
    this.#watchers.delete(key);
  }
}
