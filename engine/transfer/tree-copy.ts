import { setTimeout as sleep } from 'node:timers/promises';
import { hasCode, toWherryError, WherryError } from '../../shared/errors.ts';
import { displayName, foldName } from '../../shared/names.ts';
import type { Url } from '../../shared/url.ts';
import type { UrlInfo } from '../../shared/url-info.ts';
import { inParallel } from '../operations/in-parallel.ts';
import { type WalkEntry, type WalkedFolder, walk } from '../operations/walk.ts';
import { findPlace, type Place } from './conflicts.ts';
import { moveByRenaming } from './copy-file.ts';
import { followsLinks, unlessRefused } from './file-copy.ts';
import { queueFile, recordedName } from './file-task.ts';
import type { JobRun } from './job-run.ts';
import { isSameFolder, sameFile } from './placing.ts';
import { stampOf } from './stamp.ts';
import type { NameClaim, TargetFolder } from './target-folder.ts';
import type { TargetFolders } from './target-folders.ts';

export interface FoundFolder {
  readonly key: string;
  readonly source: Url;
  readonly info: UrlInfo;
  readonly parent: TargetFolder;
  readonly name: string;
  /** `link`: it is a link that was followed. `below`: it lies below one. */
  readonly followed: 'link' | 'below' | null;
}

interface OpenedFolder extends FoundFolder {
  readonly target: TargetFolder;
  readonly isNew: boolean;
}

/** A waiting file takes far more memory than a finished one, so the walk gets no further ahead than this. */
const MOST_WAITING = 100_000;
const ENDINGS_AT_ONCE = 32;
const FOLDERS_LEFT =
  'The source’s folders were left, because this server may hide files in them, and would delete those too.';

/** Copies or moves one of a job's folders with all that is in it. Files are copied while the walk goes on. */
export class TreeCopy {
  readonly #run: JobRun;
  readonly #targets: TargetFolders;
  readonly #root: FoundFolder;
  /** By path below the root: each folder that the walk has yet to list. Null is one that was skipped or failed. */
  readonly #opening = new Map<string, Promise<OpenedFolder | null>>();
  readonly #levels: OpenedFolder[][] = [];

  constructor(run: JobRun, targets: TargetFolders, root: FoundFolder) {
    this.#run = run;
    this.#targets = targets;
    this.#root = root;
  }

  /** To be called in the folders lane. */
  async start(): Promise<void> {
    const { key, source } = this.#root;
    this.#run.hasFolders = true;
    const root = await this.#open(this.#root);
    if (!root) return;
    this.#opening.set('', Promise.resolve(root));
    this.#run.find(this.#run.lanes.walks, key, source, () => this.#walk(root));
  }

  async #open(folder: FoundFolder): Promise<OpenedFolder | null> {
    const { context, parts, attempt, lanes } = this.#run;
    const { ledger, table, answers } = parts;
    const { key, source, info, parent } = folder;
    const record = ledger.records.get(key);
    if (record?.state === 'skipped') return null;
    const isRoot = folder === this.#root;
    const claims: NameClaim[] = [];
    try {
      const place = await findPlace(context, answers, {
        source,
        info,
        folder: parent,
        name: recordedName(record) ?? folder.name,
        isNamed: isRoot,
        attempt,
        claims,
        mayReplace: () => false,
        wait: (waiting) => lanes.folders.stepAside(waiting),
      });
      if (!place) {
        ledger.set(key, { state: 'skipped' });
        table.update(table.row(key), { state: 'skipped' });
        return null;
      }
      const { target, existing } = place;
      if (isRoot) await attempt(() => this.#refuseItself(place));
      if (isRoot || target.baseName !== folder.name) ledger.set(key, { state: 'folder', path: target.path });
      if (isRoot && !existing && context.isMove && (await this.#rename(target))) return null;
      const opened = { ...folder, isNew: !existing, target: await this.#targets.open(target, existing ? null : info) };
      const depth = key.split('/').length - 1;
      this.#levels[depth] ??= [];
      this.#levels[depth].push(opened);
      return opened;
    } finally {
      for (const claim of claims) claim.settle();
    }
  }

  async #rename(target: Url): Promise<boolean> {
    const { context, parts, attempt } = this.#run;
    const { key, source, info } = this.#root;
    const progress = { bytesDone: 0, start: (): void => {}, add: (): void => {} };
    if (!(await attempt(() => moveByRenaming(context, { key, source, target, info, existing: null, progress })))) {
      return false;
    }
    parts.ledger.set(key, { state: 'done', path: target.path, source: stampOf(info) });
    parts.table.update(parts.table.row(key), { state: 'done', isMet: true });
    return true;
  }

  /** The target may be the source, or lie within it, under another host name, protocol or link. */
  async #refuseItself({ target, existing }: Place): Promise<void> {
    const { context } = this.#run;
    const { source } = this.#root;
    const intoItself = new WherryError('intoItself', { url: source });
    if (source.contains(target)) throw intoItself;
    if (existing && context.isMove && (await isSameFolder(context, source, target))) throw sameFile(source);
    const names = target.parent().path.split('/');
    const at = names.findLastIndex((name) => name !== '' && foldName(name) === foldName(source.baseName));
    if (at < 0) return;
    const twin = names.slice(at + 1).reduce((url, name) => url.child(name), source);
    if (await isSameFolder(context, twin, target.parent())) throw intoItself;
  }

  async #walk(root: OpenedFolder): Promise<void> {
    const run = this.#run;
    const { session, signal } = run.context;
    const enter = async ({ url, path, info }: WalkEntry): Promise<boolean> => {
      if (info.name !== root.target.url.baseName) return true;
      if (!(await run.attempt(() => isSameFolder(run.context, url, root.target.url)))) return true;
      run.fail(`${root.key}/${path}`, new WherryError('intoItself', { url }));
      itself.add(path);
      return false;
    };
    const itself = new Set<string>();
    const followLinks = followsLinks(run.context, root.source, root.target.url);
    const attempt = <Result>(read: (signal: AbortSignal) => Promise<Result>): Promise<Result> =>
      run.attempt(() => read(signal));
    for await (const listed of walk(session, root.source, { signal, followLinks, enter, attempt })) {
      const opening = this.#opening.get(listed.path) ?? Promise.resolve(null);
      this.#opening.delete(listed.path);
      const childPath = (name: string): string => (listed.path ? `${listed.path}/${name}` : name);
      const subfolders = new Map<string, (opened: OpenedFolder | null) => void>();
      for (const { name, type } of listed.children) {
        if (type !== 'directory' || subfolders.has(name) || itself.has(childPath(name))) continue;
        this.#opening.set(childPath(name), new Promise((resolve) => subfolders.set(name, resolve)));
      }
      for (const count of [run.work, run.finding, run.linkReading]) count.begin();
      void opening
        .then((folder) => this.#queueChildren(folder, listed, subfolders))
        .finally(() => {
          for (const count of [run.finding, run.linkReading, run.work]) count.end();
        });
      while (run.lanes.small.load + run.lanes.large.load > MOST_WAITING && !run.isInterrupted) await sleep(100);
    }
  }

  async #queueChildren(
    folder: OpenedFolder | null,
    { url, children, problems, error, followed }: WalkedFolder,
    subfolders: Map<string, (opened: OpenedFolder | null) => void>,
  ): Promise<void> {
    const run = this.#run;
    const names = new Set<string>();
    const unread = problems.map(({ text, reason }) => (text ? `${displayName(text)} (${reason})` : reason));
    for (const info of folder ? children : []) {
      if (!folder || run.isInterrupted) break;
      const { name } = info;
      if (names.size === names.add(name).size) {
        unread.push(`${displayName(name)} (It is listed twice.)`);
        continue;
      }
      if (names.size % 4096 === 0) await new Promise(setImmediate);
      const key = `${folder.key}/${name}`;
      const how = folder.followed ? 'below' : followed.has(name) ? 'link' : null;
      const opened = subfolders.get(name);
      if (info.type !== 'directory') {
        queueFile(run, { key, source: () => url.child(name), info, folder: folder.target, name, followed: how });
      } else if (opened) {
        subfolders.delete(name);
        this.#queueFolder({ key, source: url.child(name), info, parent: folder.target, name, followed: how }, opened);
      }
    }
    for (const opened of subfolders.values()) opened(null);
    if (!folder) return;
    const message = `Part of this folder’s listing could not be used, so its copy may be incomplete: ${unread.slice(0, 3).join('; ')}`;
    if (error) run.fail(folder.key, error);
    else if (unread.length > 0) run.fail(folder.key, new WherryError('incompleteListing', { url, message }));
  }

  #queueFolder(folder: FoundFolder, opened: (folder: OpenedFolder | null) => void): void {
    const run = this.#run;
    run.lanes.folders.add(async () => {
      try {
        opened(run.isInterrupted ? null : await this.#open(folder));
      } catch (thrown) {
        run.fail(folder.key, toWherryError(thrown, folder.source));
        opened(null);
      }
    });
  }

  /** Once every file has ended: gives new folders their times, and for a move removes the emptied ones. */
  async finish(unfinished: ReadonlySet<string>): Promise<void> {
    const run = this.#run;
    const folders = this.#levels.flat();
    await inParallel(folders, ENDINGS_AT_ONCE, (folder) => this.#keepTime(folder));
    if (!run.context.isMove) return;
    for (const level of [...this.#levels].reverse()) {
      await inParallel(level, ENDINGS_AT_ONCE, async (folder) => {
        if (folder.followed === 'below' || unfinished.has(folder.key)) return;
        await this.#removeSource(folder).catch((thrown) => run.fail(folder.key, toWherryError(thrown, folder.source)));
      });
    }
  }

  async #keepTime({ info, isNew, target }: OpenedFolder): Promise<void> {
    const { session, signal } = this.#run.context;
    if (!isNew || info.modified === null || info.timeZoneIsGuess) return;
    // A folder's time is not worth a failure or a retry.
    await Promise.allSettled([session.run('setAttributes', target.url, { modified: info.modified }, { signal })]);
  }

  async #removeSource({ source, followed, target }: OpenedFolder): Promise<void> {
    const { context, attempt } = this.#run;
    const { session, signal, note } = context;
    if (followed === null && !session.facts(source).removesOnlyEmptyFolders) {
      note(FOLDERS_LEFT);
      return;
    }
    if (session.facts(target.url).isLocal) {
      await unlessRefused(session.run('setAttributes', target.url.parent(), { durable: true }, { signal }));
    }
    try {
      await attempt(() => session.run('remove', source, { isDirectory: followed === null }, { signal }));
    } catch (thrown) {
      if (hasCode(thrown, 'notEmpty')) note('Some source folders were left, because they still hold something.');
      else if (hasCode(thrown, 'unsupported') && !session.facts(source).removesOnlyEmptyFolders) note(FOLDERS_LEFT);
      else if (!hasCode(thrown, 'notFound')) throw thrown;
    }
  }
}
