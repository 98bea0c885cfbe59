const PAGE_SIZE = 1024;

/** The ids of some rows. They are close together, so pages of flags hold 100,000 many times faster than a Set. */
export class RowSet {
  readonly #pages = new Map<number, Uint8Array>();
  #size = 0;

  static of(id: number): RowSet {
    return new RowSet().set(id, true);
  }

  get size(): number {
    return this.#size;
  }

  has(id: number): boolean {
    return this.#pages.get(Math.floor(id / PAGE_SIZE))?.[id % PAGE_SIZE] === 1;
  }

  /** Only for a set that no tab holds yet. */
  set(id: number, isMember: boolean): this {
    const number = Math.floor(id / PAGE_SIZE);
    let page = this.#pages.get(number);
    if (!page) {
      page = new Uint8Array(PAGE_SIZE);
      this.#pages.set(number, page);
    }
    this.#size += Number(isMember) - (page[id % PAGE_SIZE] as number);
    page[id % PAGE_SIZE] = Number(isMember);
    return this;
  }

  copy(): RowSet {
    const copy = new RowSet();
    for (const [number, page] of this.#pages) copy.#pages.set(number, page.slice());
    copy.#size = this.#size;
    return copy;
  }

  toggled(id: number): RowSet {
    return this.copy().set(id, !this.has(id));
  }
}
