import { createHash } from 'node:crypto';

/** Random choices that a seed repeats. */
export class Chance {
  #count = 0;
  readonly #seed: string;

  constructor(seed: string) {
    this.#seed = seed;
  }

  /** From 0 up to, and without, `limit`. */
  below(limit: number): number {
    return (
      createHash('sha1')
        .update(`${this.#seed} ${this.#count++}`)
        .digest()
        .readUint32BE() % limit
    );
  }

  pick<Item>(items: readonly Item[]): Item {
    return items[this.below(items.length)] as Item;
  }
}
