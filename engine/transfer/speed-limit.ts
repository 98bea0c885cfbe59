import { setTimeout as sleep } from 'node:timers/promises';
import { untilAborted } from '../operations/lease.ts';

/** Also how soon a changed rate takes effect. */
const STEP_SECONDS = 0.1;

/** A rate that many transfers share, in turn. */
export class SpeedLimit {
  /** Bytes a second; null is no limit. */
  rate: number | null;
  #credit = 0;
  #creditedAt = performance.now();
  #lastTurn: Promise<unknown> = Promise.resolve();

  constructor(rate: number | null = null) {
    this.rate = rate;
  }

  /** Returns when the bytes may pass. */
  async take(bytes: number, signal: AbortSignal): Promise<void> {
    if (this.rate === null) return;
    const turn = this.#lastTurn.then(() => this.#pay(bytes, signal));
    this.#lastTurn = turn;
    await untilAborted(turn, signal);
  }

  async #pay(bytes: number, signal: AbortSignal): Promise<void> {
    let owed = bytes;
    while (this.rate !== null && !signal.aborted) {
      const now = performance.now();
      const earned = ((now - this.#creditedAt) / 1000) * this.rate;
      const credit = Math.min(this.#credit + earned, this.rate * STEP_SECONDS * 2);
      this.#creditedAt = now;
      this.#credit = Math.max(0, credit - owed);
      owed -= credit;
      if (owed <= 0) return;
      await sleep(Math.min(STEP_SECONDS, owed / this.rate) * 1000);
    }
  }
}

/** The limits that one job is under. */
export class Throttle {
  readonly #limits: readonly SpeedLimit[];

  constructor(limits: readonly SpeedLimit[]) {
    this.#limits = limits;
  }

  /** How many bytes should pass at a time, for the flow to be even; infinite without a limit. */
  get step(): number {
    let rate = Number.POSITIVE_INFINITY;
    for (const limit of this.#limits) rate = Math.min(rate, limit.rate ?? rate);
    return Math.ceil(rate * STEP_SECONDS);
  }

  get isLimited(): boolean {
    return Number.isFinite(this.step);
  }

  async take(bytes: number, signal: AbortSignal): Promise<void> {
    await Promise.all(this.#limits.map((limit) => limit.take(bytes, signal)));
  }
}
