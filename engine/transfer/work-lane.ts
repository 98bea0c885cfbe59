/** Counts work under way, and tells when there is none. */
export class WorkCount {
  #count = 0;
  readonly #waiting: (() => void)[] = [];

  get isIdle(): boolean {
    return this.#count === 0;
  }

  begin(): void {
    this.#count++;
  }

  end(): void {
    if (--this.#count === 0) for (const resolve of this.#waiting.splice(0)) resolve();
  }

  idle(): Promise<void> {
    return new Promise((resolve) => (this.isIdle ? resolve() : this.#waiting.push(resolve)));
  }
}

/** First in, first out. An array's `shift` copies all of a long one. */
class Line<Item> {
  #front: Item[] = [];
  #back: Item[] = [];

  get length(): number {
    return this.#front.length + this.#back.length;
  }

  push(item: Item): void {
    this.#back.push(item);
  }

  shift(): Item | undefined {
    if (this.#front.length === 0) [this.#front, this.#back] = [this.#back.reverse(), this.#front];
    return this.#front.pop();
  }
}

/** Tasks that take no I/O, such as skips, would otherwise keep the event loop from ever turning. */
const STARTS_PER_TURN = 32;

/** Runs tasks in order, so many at a time. */
export class WorkLane {
  readonly #width: () => number;
  readonly #work: WorkCount;
  readonly #waiting = new Line<() => Promise<void>>();
  readonly #returning = new Line<() => void>();
  #running = 0;
  #starts = 0;

  constructor(width: () => number, work: WorkCount) {
    this.#width = width;
    this.#work = work;
  }

  /** The tasks that run or wait for their turn. */
  get load(): number {
    return this.#running + this.#waiting.length + this.#returning.length;
  }

  /** The task must not reject. */
  add(task: () => Promise<void>): void {
    this.#work.begin();
    this.#waiting.push(task);
    if (this.#waiting.length === 1) this.#fill();
  }

  /** For a running task: lets another run while it waits. */
  async stepAside<Value>(waiting: Promise<Value>): Promise<Value> {
    this.#running--;
    this.#fill();
    try {
      return await waiting;
    } finally {
      await new Promise<void>((resolve) => {
        this.#returning.push(resolve);
        this.#fill();
      });
    }
  }

  #fill(): void {
    if (this.load === this.#running) return;
    for (const width = this.#width(); this.#running < width && this.load > this.#running; ) {
      if (this.#starts === STARTS_PER_TURN) return;
      if (this.#starts++ === 0) setImmediate(this.#nextTurn);
      this.#running++;
      const resume = this.#returning.shift();
      if (resume) resume();
      else void this.#waiting.shift()?.().then(this.#ended);
    }
  }

  readonly #nextTurn = (): void => {
    this.#starts = 0;
    this.#fill();
  };

  readonly #ended = (): void => {
    this.#running--;
    this.#fill();
    this.#work.end();
  };
}
