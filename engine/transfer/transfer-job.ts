import { randomUUID } from 'node:crypto';
import { setMaxListeners } from 'node:events';
import { WherryError } from '../../shared/errors.ts';
import type { JobSnapshot, JobState, Verification } from '../../shared/snapshots.ts';
import type { Url } from '../../shared/url.ts';
import { inParallel } from '../operations/in-parallel.ts';
import type { Session } from '../operations/session.ts';
import { ConflictAnswers } from './conflict-answers.ts';
import { type FilePage, FileTable } from './file-table.ts';
import { type JobRequest, type TransferItem, urlOfKey } from './job-request.ts';
import { type JobParts, JobRun } from './job-run.ts';
import type { Journal } from './journal.ts';
import { type JobSettings, recordLine, type StoredJob, settingsLine } from './journal-format.ts';
import { type BegunRecord, Ledger } from './ledger.ts';
import { clearLeftovers } from './placing.ts';
import { Retries } from './retries.ts';
import { runItems } from './run-items.ts';
import { SpeedLimit, Throttle } from './speed-limit.ts';
import { SpeedMeter } from './speed-meter.ts';
import type { Stamp } from './stamp.ts';

export interface JobOptions {
  readonly journal?: Journal;
  /** How often a file is tried again after a passing fault. */
  readonly retries?: number;
  /** A limit that other jobs share. */
  readonly sharedLimit?: SpeedLimit;
  /** The state has changed. Progress is not told: read it from `snapshot`. */
  readonly onState?: (job: TransferJob) => void;
}

type Phase = Exclude<JobState, 'asking' | 'retrying'>;

const VERIFICATIONS: readonly Verification[] = ['none', 'size', 'readBack', 'serverChecksum'];
const CLEARINGS_AT_ONCE = 32;
/** How long clearing up may hold back a pause, and the end of a job. */
const CLEARING_TIME = { pause: 1500, end: 15_000 };

export function newJob(request: JobRequest, order = 0): StoredJob {
  if (request.items.length === 0)
    throw new WherryError('invalidArgument', { message: 'There is nothing to transfer.' });
  return { ...request, id: randomUUID(), order, records: new Map() };
}

/** A copy, move or synchronisation. Each resume or retry is a new run, which skips what the ledger says is done. */
export class TransferJob {
  readonly id: string;
  #stored: StoredJob;
  readonly #options: JobOptions;
  readonly #parts: JobParts;
  readonly #limit: SpeedLimit;
  readonly #meter = new SpeedMeter();
  readonly #notes = new Set<string>();
  #phase: Phase;
  #run: JobRun | null = null;
  /** Runs, clearing up and changes to the journal's file happen one after another. */
  #lastStep: Promise<void> = Promise.resolve();
  #onEnd: ((snapshot: JobSnapshot) => void)[] = [];
  #verification: Verification | null = null;
  #hasFolders: boolean;
  #times: Pick<JobSnapshot, 'startedAt' | 'finishedAt'> = { startedAt: null, finishedAt: null };

  constructor(session: Session, stored: StoredJob, phase: 'waiting' | 'paused', options: JobOptions = {}) {
    const { id, items, records, onConflict } = stored;
    const { journal, sharedLimit } = options;
    this.id = id;
    this.#stored = stored;
    this.#options = options;
    this.#phase = phase;
    this.#limit = new SpeedLimit(stored.limit ?? null);
    this.#hasFolders = records.get('0')?.state === 'folder';
    const ask = session.options.prompter?.conflict?.bind(session.options.prompter);
    this.#parts = {
      session,
      request: stored,
      sites: sitesOf(items[0]?.step?.action === 'root' ? items.slice(0, 1) : items),
      ledger: new Ledger(id, records, (key, record) =>
        journal?.append(recordLine(key, record), record?.state !== 'done'),
      ),
      table: new FileTable(items, records),
      answers: new ConflictAnswers(id, onConflict, ask, (policy) => this.#change({ onConflict: policy })),
      retries: new Retries(session, options.retries),
      throttle: new Throttle(sharedLimit ? [this.#limit, sharedLimit] : [this.#limit]),
      note: (sentence) => void this.#notes.add(sentence),
      onVerified: (how) => {
        const weakest = this.#verification ?? how;
        this.#verification = VERIFICATIONS.indexOf(how) < VERIFICATIONS.indexOf(weakest) ? how : weakest;
      },
    };
    this.#then(() => journal?.create(this.#stored));
  }

  get state(): JobState {
    if (this.#phase !== 'running') return this.#phase;
    const { retries, answers } = this.#parts;
    if (retries.active > 0) return 'running';
    return answers.waiting > 0 ? 'asking' : retries.nextWait ? 'retrying' : 'running';
  }

  /** Resolves when the job next is done, has failed or has been stopped, and has cleared up. It never rejects. */
  get finished(): Promise<JobSnapshot> {
    if (this.#hasEnded) return this.#lastStep.then(() => this.snapshot());
    return new Promise((resolve) => this.#onEnd.push(resolve));
  }

  /** Resolves when what has been asked of the job so far has been done. */
  get settled(): Promise<void> {
    return this.#lastStep;
  }

  get sites(): readonly Url[] {
    return this.#parts.sites;
  }

  /** How many connections to each of its sites the job could use now. */
  get demand(): number {
    return this.#run?.demand ?? 0;
  }

  /** Whether a later run would have anything to carry on from. */
  get hasProgress(): boolean {
    return this.#stored.records.size > 0;
  }

  /** Bytes a second. */
  get limit(): number | null {
    return this.#limit.rate;
  }

  set limit(limit: number | null) {
    this.#limit.rate = limit;
    this.#change({ limit });
  }

  get order(): number {
    return this.#stored.order;
  }

  set order(order: number) {
    if (order !== this.order) this.#change({ order });
  }

  get #hasEnded(): boolean {
    return this.#phase === 'done' || this.#phase === 'failed' || this.#phase === 'stopped';
  }

  /** For whoever decides that it is a waiting job's turn. */
  start(): void {
    if (this.#phase !== 'waiting') return;
    const run = new JobRun(this.#parts);
    this.#run = run;
    this.#times = { startedAt: this.#times.startedAt ?? Date.now(), finishedAt: null };
    this.#meter.restart(this.#parts.table.bytesMoved);
    this.#then(() => this.#perform(run));
    this.#enter('running');
  }

  pause(): void {
    if (this.#phase !== 'running' && this.#phase !== 'waiting') return;
    if (this.#interrupt()) this.#then(() => this.#clearUp(({ resume }) => !resume, CLEARING_TIME.pause));
    this.#enter('paused');
  }

  resume(): void {
    if (this.#phase === 'paused') this.#enter('waiting');
  }

  /** Tries again what failed, or what a stop left undone. */
  retry(): void {
    if (this.#phase !== 'failed' && this.#phase !== 'stopped') return;
    this.#then(() => this.#options.journal?.create(this.#stored));
    this.#enter('waiting');
  }

  /** For good: partial files are removed. */
  stop(): void {
    if (this.#phase === 'done' || this.#phase === 'stopped') return;
    this.#interrupt();
    this.#then(() => this.#discard());
    this.#enter('stopped');
  }

  /** Pauses the job, and leaves its journal for another process. */
  async close(): Promise<void> {
    this.pause();
    this.#then(() => this.#options.journal?.release());
    await this.#lastStep;
  }

  files(offset: number, count: number): FilePage {
    return this.#parts.table.page('all', offset, count);
  }

  failures(offset: number, count: number): FilePage {
    return this.#parts.table.page('failed', offset, count);
  }

  /**
   * The version of an item's source that its target now holds; null if it has not arrived, or has under another name.
   * @internal
   */
  deliveredVersion(index: number): Stamp | null {
    const record = this.#stored.records.get(String(index));
    return record?.state === 'done' && record.path === this.#stored.items[index]?.target.path ? record.source : null;
  }

  snapshot(): JobSnapshot {
    const { table, retries } = this.#parts;
    const { id, kind, items } = this.#stored;
    const { source, target, step } = items[0] as TransferItem;
    const { bytesTotal, bytesDone, counts } = table;
    const isRunning = this.#phase === 'running';
    const isWalking = isRunning && !this.#run?.finding.isIdle;
    const wait = isRunning ? retries.nextWait : null;
    const bytesPerSecond = isRunning ? this.#meter.read(table.bytesMoved) : 0;
    const canTell = bytesPerSecond > 0 && !isWalking && bytesTotal > bytesDone;
    return {
      id,
      kind,
      state: this.state,
      source: source.safeHref,
      target: target.safeHref,
      itemCount: items.length,
      isTwoWay: !!step?.isTwoWay,
      hasFolders: this.#hasFolders || !!this.#run?.hasFolders,
      isWalking,
      filesTotal: table.size,
      filesDone: counts.done,
      filesSkipped: counts.skipped,
      filesFailed: counts.failed,
      deletionsTotal: table.deletions.total,
      deletionsDone: table.deletions.done,
      bytesTotal,
      bytesDone,
      bytesPerSecond,
      secondsLeft: canTell ? Math.ceil((bytesTotal - bytesDone) / bytesPerSecond) : null,
      retryAt: wait?.until ?? null,
      error: (wait?.error ?? table.firstError)?.toJSON() ?? null,
      notes: [...this.#notes],
      verification: this.#verification,
      limit: this.limit,
      ...this.#times,
    };
  }

  async #perform(run: JobRun): Promise<void> {
    const { table } = this.#parts;
    if (run.isInterrupted) return;
    table.forgetFailures();
    await runItems(run);
    this.#hasFolders ||= run.hasFolders;
    if (this.#run !== run) return;
    const hasFailed = table.counts.failed > 0;
    if (!hasFailed) await this.#discard();
    if (this.#run !== run) return;
    this.#run = null;
    this.#enter(hasFailed ? 'failed' : 'done');
  }

  #interrupt(): boolean {
    const run = this.#run;
    this.#run = null;
    run?.interrupt();
    return run !== null;
  }

  async #discard(): Promise<void> {
    const left = await this.#clearUp(() => true, CLEARING_TIME.end);
    if (left)
      this.#notes.add(`Partial files could not be removed from ${left.displayText}. Their names end in “-part”.`);
    await this.#options.journal?.remove();
  }

  /** Removes what unfinished files have left, and gives a folder where that failed. */
  async #clearUp(isCleared: (record: BegunRecord) => boolean, time: number): Promise<Url | null> {
    const { session, ledger, table } = this.#parts;
    const signal = AbortSignal.timeout(time);
    setMaxListeners(0, signal);
    let left: Url | null = null;
    await inParallel([...ledger.records], CLEARINGS_AT_ONCE, async ([key, record]) => {
      if (record.state !== 'begun' || !isCleared(record)) return;
      const target = Object.assign(urlOfKey(this.#stored.items, key, 'target'), { path: record.path });
      try {
        await clearLeftovers({ session, ledger, signal }, key, target);
        if (record.resume) ledger.amend(key, { resume: undefined });
        table.resetProgress(key);
      } catch {
        left = target.parent();
      }
    });
    return left;
  }

  #change(settings: Partial<JobSettings>): void {
    this.#stored = { ...this.#stored, ...settings };
    this.#options.journal?.append(settingsLine(settings), true);
  }

  #then(step: () => Promise<unknown> | undefined): void {
    this.#lastStep = this.#lastStep.then(async () => void (await step()));
  }

  #enter(phase: Phase): void {
    this.#phase = phase;
    if (this.#hasEnded) {
      this.#times = { ...this.#times, finishedAt: Date.now() };
      const waiting = this.#onEnd.splice(0);
      this.#then(async () => {
        for (const resolve of waiting) resolve(this.snapshot());
      });
    }
    this.#options.onState?.(this);
  }
}

function sitesOf(items: readonly TransferItem[]): Url[] {
  const sites = new Map<string, Url>();
  for (const { source, target } of items) for (const url of [source, target]) sites.set(url.origin, url);
  return [...sites.values()];
}
