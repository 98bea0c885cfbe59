import { type FSWatcher, watch } from 'node:fs';
import { toWherryError, WherryError } from '../../../shared/errors.ts';
import { bytesToName } from '../../../shared/names.ts';
import type { Url } from '../../../shared/url.ts';
import { isWindowsPath } from '../../../shared/url-parser.ts';
import { localPath } from '../../protocols/file/local-path.ts';
import { isSystemError } from '../../storage/private-files.ts';
import type { IsExcluded } from './excludes.ts';

/** How long a path must be left alone. It outlasts the steps of an editor's save. */
const SETTLING_TIME = 400;

/** The path itself, and each folder above it up to the root, which is empty. */
export function* selfAndAbove(path: string): Generator<string> {
  for (let end = path.length; end > 0; end = path.lastIndexOf('/', end - 1)) yield path.slice(0, end);
  yield '';
}

/** Collects the paths that change in the local folders it is told of. */
export class Changes {
  /** Why a folder is not being watched. */
  fault: WherryError | null = null;
  readonly #isExcluded: IsExcluded;
  readonly #onChange: () => void;
  readonly #isWindows: boolean;
  readonly #watchers = new Map<string, FSWatcher>();
  /** When each path last changed, the earliest first. */
  readonly #changed = new Map<string, number>();

  constructor(isExcluded: IsExcluded, onChange: () => void, isWindows = process.platform === 'win32') {
    this.#isExcluded = isExcluded;
    this.#onChange = onChange;
    this.#isWindows = isWindows;
  }

  /** Milliseconds until a path has settled; null if none has changed. */
  get wait(): number | null {
    const [earliest] = this.#changed.values();
    return earliest === undefined ? null : Math.max(0, earliest + SETTLING_TIME - performance.now());
  }

  /** Call it before listing the folder, so that no change falls between the two. */
  watch(url: Url, path: string): void {
    // Windows lets nobody rename a folder above one that is watched, so there one watch serves the whole tree.
    const recursive = this.#isWindows;
    if (this.#watchers.has(path) || (recursive && path !== '')) return;
    try {
      const watcher = watch(localPath(url), { encoding: 'buffer', recursive }, (kind, bytes) => {
        const name = bytes && bytesToName(bytes);
        // This is also how a folder tells that it has itself been deleted or replaced.
        if (!name || (kind === 'rename' && name === url.baseName)) this.#note(path);
        else if (recursive) this.#note(isWindowsPath(name) ? path : name.replaceAll('\\', '/'));
        else this.#note(path ? `${path}/${name}` : name);
      });
      watcher.on('error', () => this.#note(path));
      this.#watchers.set(path, watcher);
    } catch (thrown) {
      // A folder that is missing or unreadable is reported by its listing.
      if (isSystemError(thrown, 'ENOENT', 'ENOTDIR', 'EACCES')) return;
      const message = 'The system cannot watch any more folders. Exclude some, or raise its limit.';
      this.fault = new WherryError('limitExceeded', { url, message, detail: toWherryError(thrown).detail });
    }
  }

  takeSettled(): string[] {
    const settled: string[] = [];
    const latest = performance.now() - SETTLING_TIME;
    for (const [path, time] of this.#changed) {
      if (time > latest) break;
      settled.push(path);
      this.#changed.delete(path);
    }
    return settled;
  }

  /** Stops watching at and below these paths, since a watch stays with its folder when that is moved or deleted. */
  forget(paths: ReadonlySet<string>): void {
    for (const [path, watcher] of this.#watchers) {
      if (![...selfAndAbove(path)].some((above) => paths.has(above))) continue;
      watcher.close();
      this.#watchers.delete(path);
    }
  }

  #note(path: string): void {
    // A pattern such as `!*/` lets a folder in under a name that a file could not have.
    if (path !== '' && this.#isExcluded(path, false) && this.#isExcluded(path, true)) return;
    this.#changed.delete(path);
    this.#changed.set(path, performance.now());
    this.#onChange();
  }
}
