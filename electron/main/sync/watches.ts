import type { Session } from '../../../engine/operations/session.ts';
import { Matches } from '../../../engine/transfer/sync/matches.ts';
import type { Plan } from '../../../engine/transfer/sync/plan.ts';
import { PlanJob } from '../../../engine/transfer/sync/plan-job.ts';
import { watchFolder } from '../../../engine/transfer/sync/watch.ts';
import type { TransferQueue } from '../../../engine/transfer/transfer-queue.ts';
import { describeError, type ErrorData, toWherryError, WherryError } from '../../../shared/errors.ts';
import type { WatchSnapshot } from '../../../shared/ipc/sync.ts';
import { type SyncSettings, totalsOf } from '../../../shared/sync-plan.ts';
import type { Url } from '../../../shared/url.ts';
import type { Shell } from '../feature.ts';
import { settings as preferences } from '../sites/settings.ts';

const WOULD_EMPTY = 'The folder is empty now. The target’s files were not deleted: synchronise it yourself to do that.';

interface Watch {
  snapshot: WatchSnapshot;
  readonly stopper: AbortController;
  readonly matches: Matches;
  /** Only a watch's latest job stays in the queue. */
  jobId: string | null;
}

/** The local folders whose changes are being sent. */
export class Watches {
  readonly #shell: Shell;
  readonly #session: Session;
  readonly #queue: TransferQueue;
  readonly #watches = new Map<number, Watch>();
  #lastId = 0;

  constructor(shell: Shell, session: Session, queue: TransferQueue) {
    this.#shell = shell;
    this.#session = session;
    this.#queue = queue;
  }

  snapshots(): WatchSnapshot[] {
    return [...this.#watches.values()].map(({ snapshot }) => snapshot);
  }

  /** In place of any watch between the same two folders. */
  add(source: Url, target: Url, settings: SyncSettings): void {
    const ends = { source: source.safeHref, target: target.safeHref };
    for (const other of this.snapshots())
      if (other.source === ends.source && other.target === ends.target) this.remove(other.id);
    const id = ++this.#lastId;
    const snapshot: WatchSnapshot = {
      id,
      ...ends,
      deletes: settings.deletes,
      status: { state: 'syncing' },
      sentAt: null,
    };
    const watch: Watch = {
      snapshot,
      stopper: new AbortController(),
      matches: new Matches(this.#shell.notify),
      jobId: null,
    };
    this.#watches.set(id, watch);
    this.#change(watch, {});
    watchFolder({
      session: this.#session,
      signal: watch.stopper.signal,
      roots: { left: source, right: target },
      settings,
      matches: watch.matches,
      run: (plan) => this.#run(watch, plan),
      onStatus: (status) => this.#change(watch, { status }),
    }).catch((thrown) => {
      const error = toWherryError(thrown).toJSON();
      this.#change(watch, { status: { state: 'failed', error } });
      this.#shell.notify(`${source.displayText} is no longer watched. ${describeError(error)}`, 'error');
    });
  }

  /** A transfer that is under way goes on. */
  remove(id: number): void {
    this.#watches.get(id)?.stopper.abort();
    this.#watches.delete(id);
    this.#shell.send('sync.watchesChanged', this.snapshots());
  }

  close(): void {
    for (const { stopper } of this.#watches.values()) stopper.abort();
  }

  async #run(watch: Watch, plan: Plan): Promise<readonly ErrorData[]> {
    const { signal } = watch.stopper;
    const choices = plan.entries.map(({ action }) => action);
    if (totalsOf(plan.entries, choices, plan.files).emptied) {
      return [new WherryError('invalidArgument', { message: WOULD_EMPTY }).toJSON()];
    }
    const planned = await PlanJob.prepare(plan, choices);
    if (planned.items.length === 0 || signal.aborted) return [];
    if (watch.jobId) this.#queue.remove(watch.jobId);
    const job = this.#queue.add({
      kind: 'sync',
      items: planned.items,
      onConflict: 'ask',
      verify: preferences.value.verify,
    });
    watch.jobId = job.id;
    const { state, error, finishedAt } = await job.finished;
    await planned.remember(this.#session, job, watch.matches, new AbortController().signal);
    if (state === 'done') this.#change(watch, { sentAt: finishedAt });
    return state === 'done'
      ? []
      : [error ?? new WherryError('stopped', { message: 'You stopped the last transfer.' }).toJSON()];
  }

  #change(watch: Watch, change: Partial<WatchSnapshot>): void {
    watch.snapshot = { ...watch.snapshot, ...change };
    if (!watch.stopper.signal.aborted) this.#shell.send('sync.watchesChanged', this.snapshots());
  }
}
