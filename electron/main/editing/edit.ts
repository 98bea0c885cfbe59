import { type FSWatcher, watch } from 'node:fs';
import { chmod, copyFile, rename, rm } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { statIfPresent } from '../../../engine/operations/folders.ts';
import type { Session } from '../../../engine/operations/session.ts';
import { urlOfPath } from '../../../engine/protocols/file/local-path.ts';
import { isSystemError, makePrivateFolder, whenNotInUse } from '../../../engine/storage/private-files.ts';
import { hasCode, toWherryError, WherryError } from '../../../shared/errors.ts';
import type { EditSnapshot, EditStatus, IfChanged } from '../../../shared/ipc/editing.ts';
import { foldName } from '../../../shared/names.ts';
import { Url } from '../../../shared/url.ts';
import type { UrlInfo } from '../../../shared/url-info.ts';
import { type EditRecord, editsFolder } from './edit-records.ts';
import { BROWSING, hasChanged, hashOfFile, stampOf } from './remote-file.ts';

export interface EditHost {
  readonly session: Session;
  /** Copies one file through the queue, and gives the name that it got. */
  readonly copy: (source: Url, target: Url, onConflict: 'overwrite' | 'rename', signal: AbortSignal) => Promise<Url>;
  readonly store: (record: EditRecord) => Promise<void>;
  readonly onChange: (edit: EditSnapshot) => void;
}

/** Editors save in several steps, so an upload waits until the file has been quiet for this many milliseconds. */
const QUIET_TIME = 300;

/** The local copy of one remote file. It uploads each save. */
export class Edit {
  readonly path: string;
  readonly #host: EditHost;
  readonly #closing = new AbortController();
  #record: EditRecord;
  #status: EditStatus = { state: 'current', uploadedAt: null };
  #lastStep: Promise<unknown> = Promise.resolve();
  #watcher: FSWatcher | undefined;
  #timer: NodeJS.Timeout | undefined;
  /** Of the last save that was acted on. Reading the file raises events too. */
  #seenHash: string | null = null;

  constructor(host: EditHost, record: EditRecord) {
    this.#host = host;
    this.#record = record;
    this.path = join(editsFolder(), record.id, record.name);
  }

  get record(): EditRecord {
    return this.#record;
  }

  snapshot(): EditSnapshot {
    const { id, url } = this.#record;
    return { id, url, localUrl: urlOfPath(this.path).safeHref, status: this.#status };
  }

  async hasUnsentChanges(): Promise<boolean> {
    const hash = await this.#localHash();
    return hash !== null && hash !== this.#record.hash;
  }

  /** For a copy from an earlier run. */
  async restore(): Promise<void> {
    this.#seenHash = await this.#localHash();
    if (this.#seenHash !== null && this.#seenHash !== this.#record.hash) this.#status = { state: 'unsent' };
    await this.#watch();
  }

  /** Downloads the file, now as `info` says, unless the copy is the same already or holds changes. */
  refresh(info: UrlInfo): Promise<void> {
    return this.#inTurn(async () => {
      const hash = await this.#localHash();
      if (hash !== null && hash !== this.#record.hash) return;
      if (hash === null || (await hasChanged(this.#host.session, this.#record, info))) await this.#download(info);
      await this.#store({});
    });
  }

  /** Never rejects: the status tells how it went. */
  upload(ifChanged: IfChanged): Promise<void> {
    return this.#inTurn(() => this.#upload(ifChanged)).catch((thrown) => this.#fail(thrown));
  }

  /** Stops watching. The copy stays. */
  release(): void {
    clearTimeout(this.#timer);
    this.#watcher?.close();
  }

  async remove(): Promise<void> {
    this.release();
    this.#closing.abort();
    await this.#inTurn(() => rm(dirname(this.path), { recursive: true, force: true }));
  }

  async #download(info: UrlInfo): Promise<void> {
    await this.#watch();
    await this.#withSpareCopy(async (incoming) => {
      await this.#host.copy(new Url(this.#record.url), urlOfPath(incoming), 'overwrite', this.#closing.signal);
      await chmod(incoming, 0o600);
      const hash = await hashOfFile(incoming);
      // An editor that still has the old version open may have saved meanwhile.
      if (await this.hasUnsentChanges()) return;
      await whenNotInUse(() => rename(incoming, this.path));
      this.#seenHash = hash;
      await this.#store({ hash, stamp: stampOf(info) });
      this.#tell({ state: 'current', uploadedAt: null });
    });
  }

  /** Transfers work on a second file, so that they and a save cannot spoil each other. */
  async #withSpareCopy(work: (path: string) => Promise<void>): Promise<void> {
    const folder = `${dirname(this.path)}.transfer`;
    try {
      await makePrivateFolder(folder);
      await work(join(folder, this.#record.name));
    } finally {
      await rm(folder, { recursive: true, force: true });
    }
  }

  /** Watches the folder, because many editors save by putting a new file in the old one's place. */
  async #watch(): Promise<void> {
    await makePrivateFolder(dirname(this.path));
    this.#watcher?.close();
    this.#watcher = watch(dirname(this.path), (_event, name) => {
      if (name !== null && foldName(name) !== foldName(this.#record.name)) return;
      clearTimeout(this.#timer);
      this.#timer = setTimeout(() => this.#onSave(), QUIET_TIME);
    }).on('error', (thrown) => this.#fail(thrown));
  }

  #onSave(): void {
    this.#inTurn(async () => {
      const hash = await this.#localHash();
      if (hash === null || hash === this.#seenHash) return;
      this.#seenHash = hash;
      await this.#upload('ask');
    }).catch((thrown) => this.#fail(thrown));
  }

  async #upload(ifChanged: IfChanged): Promise<void> {
    const { session, copy } = this.#host;
    const url = new Url(this.#record.url);
    this.#tell({ state: 'uploading' });
    await this.#withSpareCopy(async (outgoing) => {
      await copyFile(this.path, outgoing);
      const hash = await hashOfFile(outgoing);
      if (hash === this.#record.hash && ifChanged === 'ask') return this.#tell({ state: 'current', uploadedAt: null });

      const remote = await statIfPresent(session, url, BROWSING);
      if (ifChanged === 'ask' && (!remote || (await hasChanged(session, this.#record, remote)))) {
        return this.#tell({ state: 'conflict', local: await session.run('stat', urlOfPath(this.path), {}), remote });
      }
      const permissions = remote?.permissions ?? null;
      await chmod(outgoing, ((permissions ?? 0o644) & 0o777) | 0o600);
      const policy = ifChanged === 'keepBoth' ? 'rename' : 'overwrite';
      const stored = await copy(urlOfPath(outgoing), url, policy, this.#closing.signal);
      await this.#store({ url: stored.safeHref, hash, stamp: null });

      const info = await session.run('stat', stored, {}, BROWSING);
      await this.#store({ stamp: stampOf(info) });
      if (permissions !== null && info.permissions !== permissions) await this.#putBack(stored, permissions);
      this.#tell({ state: 'current', uploadedAt: Date.now() });
    });
  }

  /** The upload made a new file, with the server's default permissions. */
  async #putBack(url: Url, permissions: number): Promise<void> {
    try {
      await this.#host.session.run('setAttributes', url, { permissions }, BROWSING);
    } catch (thrown) {
      const { detail } = toWherryError(thrown);
      const message = `The file was uploaded, but its permissions (${permissions.toString(8)}) could not be put back.`;
      throw new WherryError('permissionDenied', { message, detail, url });
    }
  }

  /** Null while the copy is missing, as it is in the middle of some editors' saves. */
  async #localHash(): Promise<string | null> {
    try {
      return await hashOfFile(this.path);
    } catch (thrown) {
      if (isSystemError(thrown, 'ENOENT')) return null;
      throw thrown;
    }
  }

  #store(change: Partial<EditRecord>): Promise<void> {
    this.#record = { ...this.#record, ...change, usedAt: Date.now() };
    return this.#host.store(this.#record);
  }

  #inTurn(step: () => Promise<void>): Promise<void> {
    const turn = this.#lastStep.then(step, step);
    this.#lastStep = turn;
    return turn;
  }

  #fail(thrown: unknown): void {
    this.#tell(
      hasCode(thrown, 'stopped') ? { state: 'unsent' } : { state: 'failed', error: toWherryError(thrown).toJSON() },
    );
  }

  #tell(status: EditStatus): void {
    this.#status = status;
    this.#host.onChange(this.snapshot());
  }
}
