import { isRecentQuirk, quirkDate } from '../quirk-date.ts';
import type { Site } from '../site.ts';

/**
 * What a command may be sent behind, before that has been answered: nothing, other commands, or transfers too. Many
 * servers take commands in batches, but act at once on one that comes during a transfer.
 */
export type PipeliningLevel = 'none' | 'commands' | 'transfers';

const QUIRK = 'ftpPipelining';
const MOST_DOUBTS = 3;

/** How a site has coped with pipelined commands. */
export class Pipelining {
  /** A command that was sent during a transfer has been answered after it. */
  isProven = false;
  /** The site's setting, as the latest connection found it. */
  isAllowed: boolean;
  readonly #site: Site;
  #level: PipeliningLevel = 'transfers';
  #doubts = 0;

  constructor(site: Site) {
    this.#site = site;
    const [level, date] = site.quirk(QUIRK)?.split(' ') ?? [];
    if ((level === 'none' || level === 'commands') && isRecentQuirk(date)) this.#level = level;
    this.isAllowed = site.options.pipelining;
  }

  get level(): PipeliningLevel {
    return this.isAllowed ? this.#level : 'none';
  }

  /** For this run only. */
  limitTo(level: Exclude<PipeliningLevel, 'transfers'>): void {
    if (this.#level !== 'none') this.#level = level;
  }

  /** The server mishandled this level. Later runs keep below it too. */
  condemn(level: Exclude<PipeliningLevel, 'none'>): void {
    this.limitTo(level === 'transfers' ? 'commands' : 'none');
    this.#site.rememberQuirk(QUIRK, `${this.#level} ${quirkDate()}`);
  }

  /** A transfer with a command behind it failed, perhaps for another reason. */
  doubt(): void {
    if (++this.#doubts < MOST_DOUBTS) return;
    if (this.isProven) this.limitTo('commands');
    else this.condemn('transfers');
  }

  approve(): void {
    this.isProven = true;
    this.#doubts = 0;
  }
}
