import { randomUUID } from 'node:crypto';
import type { Session } from '../../../engine/operations/session.ts';
import { urlOfPath } from '../../../engine/protocols/file/local-path.ts';
import type { TransferQueue } from '../../../engine/transfer/transfer-queue.ts';
import { describeError, WherryError } from '../../../shared/errors.ts';
import type { EditSnapshot } from '../../../shared/ipc/editing.ts';
import { shortName } from '../../../shared/job-summary.ts';
import { Url } from '../../../shared/url.ts';
import type { Shell } from '../feature.ts';
import { settings } from '../sites/settings.ts';
import { notifyDesktop } from '../transfers/desktop-notice.ts';
import { Edit, type EditHost } from './edit.ts';
import { type EditRecord, type EditRecords, editsFolder, localNameFor, openEditRecords } from './edit-records.ts';
import { findRealFile } from './remote-file.ts';

/** An editor may outlive Wherry and save later, so a copy that the server has is still kept this many milliseconds. */
const KEEPING_TIME = 24 * 3600 * 1000;

/** All remote files that are open in other programs. */
export class Edits {
  readonly #edits = new Map<string, Edit>();
  readonly #records: EditRecords;
  readonly #queue: TransferQueue;
  readonly #host: EditHost;
  readonly #send: Shell['send'];

  constructor({ send, notify, window }: Shell, session: Session, queue: TransferQueue) {
    this.#records = openEditRecords(notify);
    this.#queue = queue;
    this.#send = send;
    this.#host = {
      session,
      copy: (...args) => this.#copy(...args),
      store: (record) => this.#replaceRecord(record.id, [record]),
      onChange: ({ url, status }) => {
        send('editing.changed', this.snapshots());
        // Whoever has just saved is looking at their editor.
        if (status.state !== 'failed' && status.state !== 'conflict') return;
        const reason = status.state === 'failed' ? describeError(status.error) : 'It has changed on the server.';
        if (!window.isFocused()) notifyDesktop(window, `${shortName(url)} was not uploaded`, reason);
      },
    };
  }

  /** One whose first download is still under way shows among the transfers only. */
  snapshots(): EditSnapshot[] {
    return [...this.#edits.values()].filter(({ record }) => record.hash !== '').map((edit) => edit.snapshot());
  }

  find(id: string): Edit {
    const edit = this.#edits.get(id);
    if (!edit) throw new WherryError('notFound', { message: 'This file is no longer being edited.' });
    return edit;
  }

  async countUnsent(): Promise<number> {
    const unsent = await Promise.all([...this.#edits.values()].map((edit) => edit.hasUnsentChanges()));
    return unsent.filter(Boolean).length;
  }

  async restore(): Promise<void> {
    // Resuming an edit's job from an earlier run would skip the check for other people's changes.
    const folder = urlOfPath(editsFolder());
    for (const job of [...this.#queue.jobs]) {
      const { source, target } = job.snapshot();
      if (folder.contains(new Url(source)) || folder.contains(new Url(target))) this.#queue.remove(job.id);
    }
    for (const record of (await this.#records.read()).edits) {
      const edit = new Edit(this.#host, record);
      this.#edits.set(record.id, edit);
      await edit.restore();
      const isStale = Date.now() - record.usedAt > KEEPING_TIME;
      if (isStale && edit.snapshot().status.state === 'current') await this.remove(edit);
    }
  }

  /** The edit of this file, with its copy ready. */
  async open(given: Url): Promise<Edit> {
    // Changes that are waiting must be within reach even when their server is not.
    const waiting = this.#of(given);
    if (waiting && (await waiting.hasUnsentChanges())) return waiting;
    const { url, info } = await findRealFile(this.#host.session, given);
    const fresh = { url: url.safeHref, name: localNameFor(url.baseName), hash: '', stamp: null, usedAt: Date.now() };
    const edit = this.#of(url) ?? new Edit(this.#host, { id: randomUUID(), ...fresh });
    this.#edits.set(edit.record.id, edit);
    try {
      await edit.refresh(info);
    } catch (thrown) {
      if (edit.record.hash === '') await this.remove(edit);
      throw thrown;
    }
    return edit;
  }

  async remove(edit: Edit): Promise<void> {
    this.#edits.delete(edit.record.id);
    this.#send('editing.changed', this.snapshots());
    await edit.remove();
    await this.#replaceRecord(edit.record.id, []);
  }

  release(): void {
    for (const edit of this.#edits.values()) edit.release();
  }

  #of({ safeHref }: Url): Edit | undefined {
    return [...this.#edits.values()].find(({ record }) => record.url === safeHref);
  }

  async #replaceRecord(id: string, records: readonly EditRecord[]): Promise<void> {
    await this.#records.update(({ edits }) => ({ edits: [...edits.filter((edit) => edit.id !== id), ...records] }));
  }

  async #copy(source: Url, target: Url, onConflict: 'overwrite' | 'rename', signal: AbortSignal): Promise<Url> {
    if (signal.aborted) throw new WherryError('stopped');
    const job = this.#queue.add({
      kind: 'copy',
      items: [{ source, target }],
      onConflict,
      verify: settings.value.verify,
    });
    // Somebody is waiting for this one file.
    const [first] = this.#queue.jobs;
    if (first && first !== job) this.#queue.moveBefore(job.id, first.id);
    const stop = (): void => job.stop();
    signal.addEventListener('abort', stop);
    const { state, error, filesDone } = await job.finished;
    signal.removeEventListener('abort', stop);
    const [file] = job.files(0, 1).files;
    // The outcome shows on the edit's own row, whose Retry checks for other people's changes first.
    this.#queue.remove(job.id);
    if (state === 'done' && filesDone === 1) return file ? new Url(file.target) : target;
    throw state === 'stopped' ? new WherryError('stopped') : new WherryError(error?.code ?? 'failed', error ?? {});
  }
}
