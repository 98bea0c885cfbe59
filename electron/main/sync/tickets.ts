import { WherryError } from '../../../shared/errors.ts';

/** The work that the page has asked for, and may cancel, by its own numbers. */
export class Tickets {
  readonly #stoppers = new Map<number, AbortController>();

  open(ticket: number): AbortSignal {
    const stopper = new AbortController();
    this.#stoppers.set(ticket, stopper);
    return stopper.signal;
  }

  cancel(ticket: number): void {
    this.#stoppers.get(ticket)?.abort(new WherryError('stopped'));
    this.#stoppers.delete(ticket);
  }

  cancelAll(): void {
    for (const ticket of this.#stoppers.keys()) this.cancel(ticket);
  }
}
