import type { ConnectionState } from '../protocols/operation-events.ts';
import type { Site } from '../protocols/site.ts';

type Tell = (state: ConnectionState, message: string) => void;

/** Passes on what a site's connections do while operations use it, and until those that opened meanwhile have closed. */
export class ConnectionRelay {
  readonly #tell: Tell;
  readonly #counters = new Map<Site, (change: 1 | -1) => void>();

  constructor(tell: Tell) {
    this.#tell = tell;
  }

  follow(site: Site, finished: Promise<void>): void {
    const count = this.#counters.get(site) ?? this.#listen(site);
    count(1);
    void finished.then(() => count(-1));
  }

  #listen(site: Site): (change: 1 | -1) => void {
    let operations = 0;
    let connections = 0;
    const count = (change: number): void => {
      operations += change;
      if (operations + connections > 0) return;
      site.connectionEvents.off('change', relay);
      this.#counters.delete(site);
    };
    const relay: Tell = (state, message) => {
      if (state === 'connected') connections++;
      else if (state === 'closed') connections = Math.max(0, connections - 1);
      count(0);
      this.#tell(state, message);
    };
    site.connectionEvents.on('change', relay);
    this.#counters.set(site, count);
    return count;
  }
}
