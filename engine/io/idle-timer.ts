/** Node's timers fire at once when given more than this. */
const LONGEST_DELAY = 2 ** 31 - 1;

/** Starts a timer, unless `milliseconds` stands for "never": absent, negative or infinite. */
export function startTimer(milliseconds: number | undefined, onExpiry: () => void): NodeJS.Timeout | undefined {
  if (milliseconds === undefined || !(milliseconds >= 0) || milliseconds > LONGEST_DELAY) return undefined;
  return setTimeout(onExpiry, milliseconds);
}

/** Expires when a peer has been waited on for `timeout` milliseconds with no sign of life. */
export class IdleTimer {
  readonly #onExpiry: () => void;
  #timeout = 0;
  #waits = 0;
  #timer: NodeJS.Timeout | undefined;

  constructor(onExpiry: () => void) {
    this.#onExpiry = onExpiry;
  }

  get timeout(): number {
    return this.#timeout;
  }

  set timeout(milliseconds: number) {
    this.#timeout = milliseconds;
    this.stop();
    this.touch();
  }

  beginWait(): void {
    if (this.#waits++ === 0) this.touch();
  }

  endWait(): void {
    this.#waits--;
  }

  /** Starts the count afresh. One timer is reused, because a fast transfer waits thousands of times a second. */
  touch(): void {
    if (this.#waits === 0 || this.#timeout === 0) return;
    if (this.#timer) this.#timer.refresh();
    else this.#timer = startTimer(this.#timeout, () => this.#waits > 0 && this.#onExpiry())?.unref();
  }

  stop(): void {
    clearTimeout(this.#timer);
    this.#timer = undefined;
  }
}
