import { setMaxListeners } from 'node:events';
import { type ErrorCode, toWherryError, WherryError } from '../../shared/errors.ts';
import type { Verification } from '../../shared/snapshots.ts';
import type { Url } from '../../shared/url.ts';
import type { Session } from '../operations/session.ts';
import type { ConflictAnswers } from './conflict-answers.ts';
import type { CopyContext } from './file-copy.ts';
import type { FileTable } from './file-table.ts';
import type { JobRequest } from './job-request.ts';
import type { Ledger } from './ledger.ts';
import type { Retries } from './retries.ts';
import type { Throttle } from './speed-limit.ts';
import { WorkCount, WorkLane } from './work-lane.ts';

/** What lasts from one run of a job to the next. */
export interface JobParts {
  readonly session: Session;
  readonly request: JobRequest;
  /** One URL for each site that the job uses. */
  readonly sites: readonly Url[];
  readonly ledger: Ledger;
  readonly table: FileTable;
  readonly answers: ConflictAnswers;
  readonly retries: Retries;
  readonly throttle: Throttle;
  readonly note: (sentence: string) => void;
  readonly onVerified: (verification: Verification) => void;
}

const LOCAL_SMALL_FILES = 16;
const LOCAL_LARGE_FILES = 2;
/** With SMALL_FILE_SIZE, this bounds the memory that files in flight take. */
const MOST_SMALL_FILES = 256;
const FOLDERS_AT_ONCE = 32;
const WALKS_AT_ONCE = 8;
/** Every other file would meet these too, and a refused password must not be sent again. */
const HALTING: readonly ErrorCode[] = ['loginIncorrect', 'untrustedPeer'];
const OUTAGE: readonly ErrorCode[] = [
  'connectionRefused',
  'connectionLost',
  'timeout',
  'hostNotFound',
  'proxyFailed',
  'tlsFailed',
  'tooManyConnections',
];
const OUTAGES_IN_A_ROW = 8;

/** One pass over a job's items, from a start or a resume to the end or an interruption. */
export class JobRun {
  readonly parts: JobParts;
  readonly context: CopyContext;
  /** Everything in the lanes. */
  readonly work = new WorkCount();
  /** The work that may still find more files. */
  readonly finding = new WorkCount();
  /** The work that may still read a file through a link, which a move must not have removed by then. */
  readonly linkReading = new WorkCount();
  readonly lanes: Readonly<Record<'folders' | 'walks' | 'small' | 'large', WorkLane>>;
  hasFolders = false;
  /** Its items are in the lanes. */
  isStarted = false;
  readonly #stopper = new AbortController();
  #outages = 0;

  constructor(parts: JobParts) {
    const { session, request, ledger, throttle, note } = parts;
    const remote = parts.sites.filter((url) => !session.facts(url).isLocal && session.supportedOperations(url).length);
    const pools = remote.map((url) => session.pool(url));
    const smallWidth = (): number => pools.reduce((sum, { capacity }) => sum + capacity, LOCAL_SMALL_FILES);
    const largeWidth = (): number => Math.min(...pools.map(({ transferLimit }) => transferLimit));
    this.parts = parts;
    this.lanes = {
      folders: new WorkLane(() => FOLDERS_AT_ONCE, this.work),
      walks: new WorkLane(() => WALKS_AT_ONCE, this.work),
      small: new WorkLane(() => Math.min(MOST_SMALL_FILES, smallWidth()), this.work),
      large: new WorkLane(() => (pools.length > 0 ? largeWidth() : LOCAL_LARGE_FILES), this.work),
    };
    setMaxListeners(0, this.#stopper.signal);
    this.context = {
      session,
      ledger,
      throttle,
      note,
      signal: this.#stopper.signal,
      isMove: request.kind === 'move',
      verify: request.verify ?? false,
      largeFiles: () => Math.max(1, this.lanes.large.load),
      refused: new Set(),
      renaming: new Map(),
    };
  }

  get isInterrupted(): boolean {
    return this.#stopper.signal.aborted;
  }

  /** How many connections the run could use now. */
  get demand(): number {
    const { folders, walks, small, large } = this.lanes;
    const mayFindMore = !this.isStarted || folders.load + walks.load > 0;
    return mayFindMore ? Number.POSITIVE_INFINITY : small.load + large.load;
  }

  interrupt(): void {
    this.#stopper.abort(new WherryError('stopped'));
  }

  readonly attempt = <Result>(work: () => Result | PromiseLike<Result>): Promise<Result> =>
    this.parts.retries.attempt(async () => work(), { signal: this.#stopper.signal });

  /** Queues work that may find more files. If it throws, the row `key` has failed. */
  find(lane: WorkLane, key: string, url: Url, task: () => Promise<void>): void {
    this.finding.begin();
    this.linkReading.begin();
    lane.add(async () => {
      try {
        if (!this.isInterrupted) await task();
      } catch (thrown) {
        this.fail(key, toWherryError(thrown, url));
      }
      this.finding.end();
      this.linkReading.end();
    });
  }

  succeed(): void {
    this.#outages = 0;
  }

  /** What fails after an interruption was only cut short. */
  fail(key: string, error: WherryError): void {
    if (this.isInterrupted) return;
    const { table } = this.parts;
    table.update(table.row(key), { state: 'failed', error, isMet: true });
    if (OUTAGE.includes(error.code)) this.#outages++;
    if (HALTING.includes(error.code) || this.#outages >= OUTAGES_IN_A_ROW) this.interrupt();
  }

  skip(key: string, reason: string, url: Url): void {
    const { table, note } = this.parts;
    const error = new WherryError('unsupported', { url, message: reason });
    table.update(table.row(key), { state: 'skipped', error, isMet: true });
    note(reason);
  }
}
