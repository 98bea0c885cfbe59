import { EventEmitter } from 'node:events';
import { describeError, toWherryError } from '../../shared/errors.ts';
import type { JobSnapshot } from '../../shared/snapshots.ts';
import type { Session } from '../operations/session.ts';
import type { JobRequest } from './job-request.ts';
import { Journal } from './journal.ts';
import type { StoredJob } from './journal-format.ts';
import { SpeedLimit } from './speed-limit.ts';
import { newJob, TransferJob } from './transfer-job.ts';

export interface QueueOptions {
  /** Where the journals are kept, one for each job. */
  readonly folder: string;
  /** Hears of a journal that is damaged or cannot be written. */
  readonly onNotice: (message: string) => void;
  readonly retries?: number;
}

export interface QueueEvents {
  changed: [jobs: JobSnapshot[]];
  finished: [job: JobSnapshot];
}

/** A change of state is told at the next tick, and mere progress at every other: drawing it holds up key presses. */
const TICK = 105;

/** Starts jobs in order, as their sites have connections to spare, and keeps them across restarts. */
export class TransferQueue extends EventEmitter<QueueEvents> {
  readonly #session: Session;
  readonly #options: QueueOptions;
  readonly #limit = new SpeedLimit();
  readonly #leaving = new Set<Promise<unknown>>();
  #jobs: TransferJob[] = [];
  #timer: NodeJS.Timeout | undefined;
  #isDue = false;
  #hasNews = false;
  #isClosed = false;

  constructor(session: Session, options: QueueOptions) {
    super();
    this.#session = session;
    this.#options = options;
  }

  get jobs(): readonly TransferJob[] {
    return this.#jobs;
  }

  /** Bytes a second, for all jobs together. */
  get limit(): number | null {
    return this.#limit.rate;
  }

  set limit(limit: number | null) {
    this.#limit.rate = limit;
  }

  /** Brings back, paused, the unfinished jobs that no living process has. */
  async restore(): Promise<void> {
    const { folder, onNotice } = this.#options;
    const tell = (thrown: unknown): undefined => void onNotice(describeError(toWherryError(thrown)));
    const restored: TransferJob[] = [];
    for (const name of (await Journal.namesIn(folder).catch(tell)) ?? []) {
      const journal = new Journal(folder, name, onNotice);
      if (!(await journal.take())) continue;
      const stored = await journal.read().catch(tell);
      if (stored) restored.push(this.#make(stored, 'paused', journal));
      else await journal.release();
    }
    this.#jobs = [...restored.sort((one, other) => one.order - other.order), ...this.#jobs];
    this.#changed();
  }

  add(request: JobRequest): TransferJob {
    const { folder, onNotice } = this.#options;
    const stored = newJob(request, Math.max(Date.now(), (this.#jobs.at(-1)?.order ?? 0) + 1));
    const job = this.#make(stored, 'waiting', new Journal(folder, stored.id, onNotice));
    this.#jobs.push(job);
    this.#changed();
    return job;
  }

  find(id: string): TransferJob | undefined {
    return this.#jobs.find((job) => job.id === id);
  }

  /** With a null `beforeId`, the job goes last. */
  moveBefore(id: string, beforeId: string | null): void {
    const moved = this.find(id);
    if (!moved || id === beforeId) return;
    const orders = this.#jobs.map(({ order }) => order);
    const others = this.#jobs.filter((job) => job !== moved);
    const at = others.findIndex((job) => job.id === beforeId);
    others.splice(at < 0 ? others.length : at, 0, moved);
    for (const [index, job] of others.entries()) job.order = orders[index] ?? job.order;
    this.#jobs = others;
    this.#changed();
  }

  pauseAll(): void {
    for (const job of this.#jobs) job.pause();
  }

  resumeAll(): void {
    for (const job of this.#jobs) job.resume();
  }

  /** An unfinished job is stopped for good first. */
  remove(id: string): void {
    const job = this.find(id);
    if (!job) return;
    this.#jobs = this.#jobs.filter((other) => other !== job);
    job.stop();
    const leaving: Promise<unknown> = job.settled.then(() => this.#leaving.delete(leaving));
    this.#leaving.add(leaving);
    this.#changed();
  }

  /** Failed jobs stay, since they may have partial files to carry on with. */
  clearFinished(): void {
    for (const { id, state } of this.#jobs) if (state === 'done' || state === 'stopped') this.remove(id);
  }

  /** Pauses every job, and leaves the unfinished ones for the next start. */
  async close(): Promise<void> {
    this.#isClosed = true;
    clearTimeout(this.#timer);
    await Promise.all([...this.#jobs.map((job) => job.close()), ...this.#leaving]);
  }

  #make(stored: StoredJob, phase: 'waiting' | 'paused', journal: Journal): TransferJob {
    const onState = (job: TransferJob): void => {
      this.#changed();
      if (job.state !== 'done' && job.state !== 'failed' && job.state !== 'stopped') return;
      void job.finished.then((snapshot) => {
        this.#changed();
        if (this.#jobs.includes(job)) this.emit('finished', snapshot);
      });
    };
    const options = { journal, onState, retries: this.#options.retries, sharedLimit: this.#limit };
    return new TransferJob(this.#session, stored, phase, options);
  }

  #changed(): void {
    if (this.#isClosed) return;
    if (!this.#isDue) queueMicrotask(() => this.#startWaiting());
    this.#isDue = true;
    this.#hasNews = true;
    this.#timer ??= setTimeout(() => this.#tick(), TICK);
  }

  #tick(): void {
    const hasNews = this.#hasNews;
    this.#timer = undefined;
    if (this.#jobs.some(({ state }) => ['running', 'asking', 'retrying'].includes(state))) this.#changed();
    this.#hasNews = !hasNews;
    if (!hasNews) return;
    const snapshots = this.#jobs.map((job) => job.snapshot());
    this.emit('changed', snapshots);
  }

  #startWaiting(): void {
    this.#isDue = false;
    const demand = new Map<string, number>();
    const isFree = ([origin, connections]: Seat): boolean => (demand.get(origin) ?? 0) < connections;
    const count = (job: TransferJob): void => {
      for (const [origin] of this.#seats(job)) demand.set(origin, (demand.get(origin) ?? 0) + job.demand);
    };
    for (const job of this.#jobs) if (job.demand > 0) count(job);
    for (const job of this.#isClosed ? [] : this.#jobs) {
      if (job.state !== 'waiting' || !this.#seats(job).every(isFree)) continue;
      // Its own change of state needs no second look.
      this.#isDue = true;
      job.start();
      this.#isDue = false;
      count(job);
    }
  }

  /** This machine counts as a site only for jobs that use no other. */
  #seats({ sites }: TransferJob): Seat[] {
    const session = this.#session;
    const known = sites.filter((url) => session.supportedOperations(url).length > 0);
    const remote = known.filter((url) => !session.facts(url).isLocal);
    return (remote.length > 0 ? remote : known).map((url) => [url.origin, session.pool(url).transferLimit]);
  }
}

type Seat = readonly [origin: string, connections: number];
