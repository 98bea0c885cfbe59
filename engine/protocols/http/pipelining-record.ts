import { isRecentQuirk, quirkDate } from '../quirk-date.ts';
import type { Site } from '../site.ts';

/** How many files one connection asks for at once. */
export const PIPELINE_DEPTH = 32;

const QUIRK = 'httpPipeliningFailed';
const MOST_DOUBTS = 12;

/** How a site has coped with pipelined requests. */
export class PipeliningRecord {
  /** A batch with many markers came back in order. */
  isProven = false;
  readonly #site: Site;
  #isOff: boolean;
  #doubts = 0;

  constructor(site: Site) {
    this.#site = site;
    this.#isOff = isRecentQuirk(site.quirk(QUIRK));
  }

  get isAllowed(): boolean {
    return !this.#isOff && this.#site.options.pipelining;
  }

  approve(): void {
    this.isProven = true;
    this.#doubts = 0;
  }

  /** A batch was wasted, perhaps through no fault of the server's. */
  doubt(): void {
    this.isProven = false;
    if (++this.#doubts >= MOST_DOUBTS) this.#isOff = true;
  }

  /** Ends pipelining, for later runs too. */
  condemn(): void {
    this.#isOff = true;
    this.#site.rememberQuirk(QUIRK, quirkDate());
  }
}
