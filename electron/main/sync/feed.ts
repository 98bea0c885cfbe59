import { setImmediate as nextTurn } from 'node:timers/promises';

const GATHER_TIME = 80;
/** Few enough that neither process spends long on one message. */
export const ROWS_PER_MESSAGE = 2000;

/** Gathers items for the page into messages. `send` is also called, with none, when there is only progress to tell. */
export class Feed<Item> {
  readonly #send: (items: Item[]) => void;
  readonly #items: Item[] = [];
  #rows = 0;
  #timer: NodeJS.Timeout | undefined;

  constructor(send: (items: Item[]) => void) {
    this.#send = send;
  }

  /** Adds an item for each slice of `rows`, and one if there are none. */
  async add<Row>(rows: readonly Row[], itemOf: (slice: readonly Row[]) => Item): Promise<void> {
    for (let at = 0; at === 0 || at < rows.length; at += ROWS_PER_MESSAGE) {
      const slice = rows.slice(at, at + ROWS_PER_MESSAGE);
      this.#items.push(itemOf(slice));
      this.#rows += slice.length + 1;
      this.tick();
      if (this.#rows < ROWS_PER_MESSAGE) continue;
      this.flush();
      await nextTurn();
    }
  }

  tick(): void {
    this.#timer ??= setTimeout(() => this.flush(), GATHER_TIME);
  }

  flush(): void {
    clearTimeout(this.#timer);
    this.#timer = undefined;
    this.#rows = 0;
    this.#send(this.#items.splice(0));
  }
}
