type CleanUp = () => unknown;

const open = new Set<Scope>();

/** Undoes what a measurement or a check set up, in reverse order, also when the run is interrupted. */
export class Scope {
  readonly #cleanUps: CleanUp[] = [];

  static async run<T>(work: (scope: Scope) => Promise<T>): Promise<T> {
    const scope = new Scope();
    open.add(scope);
    try {
      return await work(scope);
    } finally {
      await scope.#close();
    }
  }

  static async closeAll(): Promise<void> {
    for (const scope of [...open].reverse()) await scope.#close();
  }

  defer(cleanUp: CleanUp): void {
    this.#cleanUps.push(cleanUp);
  }

  async #close(): Promise<void> {
    for (let next = this.#cleanUps.pop(); next; next = this.#cleanUps.pop()) await next();
    open.delete(this);
  }
}
