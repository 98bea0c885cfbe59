import type { RowBatch } from '../../../shared/ipc/transfers.ts';

const BATCH_TIME = 200;

/** The latest rows of a list that only grows. It sends them to the page in batches, and only while the page watches. */
export class History<Row extends { readonly id: number }> {
  readonly #kept: number;
  readonly #send: (batch: RowBatch<Row>) => void;
  #rows = new Map<number, Row>();
  /** Null while nobody watches. */
  #unsent: Map<number, Row> | null = null;
  #timer: NodeJS.Timeout | undefined;

  constructor(kept: number, send: (batch: RowBatch<Row>) => void) {
    this.#kept = kept;
    this.#send = send;
  }

  add(row: Row): void {
    this.#rows.set(row.id, row);
    // Trimming in bulk keeps the cost of a row constant.
    if (this.#rows.size >= 2 * this.#kept) this.#rows = new Map([...this.#rows].slice(-this.#kept));
    if (!this.#unsent) return;
    this.#unsent.set(row.id, row);
    this.#timer ??= setTimeout(() => this.#flush(this.#unsent ?? new Map(), false), BATCH_TIME);
  }

  /** Does nothing for a row that has been dropped. */
  update(row: Row): void {
    if (this.#rows.has(row.id)) this.add(row);
  }

  find(id: number): Row | undefined {
    return this.#rows.get(id);
  }

  clear(): void {
    this.#rows.clear();
    if (this.#unsent) this.#flush(this.#rows, true);
  }

  watch(isWatched: boolean): void {
    this.#stopTimer();
    this.#unsent = null;
    if (isWatched) this.#flush(this.#rows, true);
  }

  #flush(rows: ReadonlyMap<number, Row>, isWhole: boolean): void {
    this.#stopTimer();
    this.#unsent = new Map();
    this.#send({ rows: [...rows.values()].slice(-this.#kept), isWhole, kept: this.#kept });
  }

  #stopTimer(): void {
    clearTimeout(this.#timer);
    this.#timer = undefined;
  }
}
