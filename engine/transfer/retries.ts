import { setTimeout as sleep } from 'node:timers/promises';
import { toWherryError, type WherryError } from '../../shared/errors.ts';
import { Url } from '../../shared/url.ts';
import type { Session } from '../operations/session.ts';

const DEFAULT_RETRIES = 6;
const FIRST_WAIT = 250;
const LONGEST_WAIT = 30_000;
/** A server that asks for a longer wait than this has in effect said no. */
const LONGEST_ASKED_WAIT = 15 * 60_000;

export interface Wait {
  readonly until: number;
  readonly error: WherryError;
}

export interface AttemptOptions {
  readonly signal: AbortSignal;
  /** A try that got further than any before it does not count against the retries. */
  readonly progress?: () => number;
  /** Told when a wait begins, and with null when it ends. */
  readonly onWait?: (wait: Wait | null) => void;
}

/** Tries work again after passing faults, waiting twice as long each time. */
export class Retries {
  /** How many tries are running now. */
  active = 0;
  readonly #session: Session;
  readonly #retries: number | undefined;
  readonly #waits = new Set<Wait>();

  constructor(session: Session, retries?: number) {
    this.#session = session;
    this.#retries = retries;
  }

  get nextWait(): Wait | null {
    let next: Wait | null = null;
    for (const wait of this.#waits) if (!next || wait.until < next.until) next = wait;
    return next;
  }

  async attempt<Result>(work: () => PromiseLike<Result>, options: AttemptOptions): Promise<Result> {
    const { signal, progress, onWait } = options;
    let furthest = progress?.() ?? 0;
    for (let failures = 0; ; failures++) {
      let error: WherryError;
      this.active++;
      try {
        signal.throwIfAborted();
        return await work();
      } catch (thrown) {
        error = toWherryError(thrown);
      } finally {
        this.active--;
      }
      const reached = progress?.() ?? 0;
      if (reached > furthest && error.code !== 'sourceChanged') [furthest, failures] = [reached, 0];
      if (signal.aborted || failures >= this.#retriesAfter(error)) throw error;
      const backOff = Math.min(LONGEST_WAIT, FIRST_WAIT * 2 ** failures) * (0.9 + Math.random() * 0.2);
      const wait = { until: Date.now() + Math.round(Math.max(backOff, error.retryAfter ?? 0)), error };
      this.#waits.add(wait);
      onWait?.(wait);
      try {
        await sleep(wait.until - Date.now(), undefined, { signal });
      } finally {
        this.#waits.delete(wait);
        onWait?.(null);
      }
    }
  }

  #retriesAfter({ retryable, retryAfter, code, url }: WherryError): number {
    if (!retryable || (retryAfter ?? 0) > LONGEST_ASKED_WAIT) return 0;
    if (this.#retries !== undefined) return this.#retries;
    // A server that has never answered is far more often a wrong address than one that is restarting.
    const isUnreached = url !== null && !this.#session.hasReached(new Url(url));
    if (isUnreached && code === 'connectionRefused') return 0;
    return isUnreached && code === 'timeout' ? 1 : DEFAULT_RETRIES;
  }
}
