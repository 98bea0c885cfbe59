import { hasCode } from '../../../shared/errors.ts';
import { otherSide, type PlanSide } from '../../../shared/sync-plan.ts';
import type { Url } from '../../../shared/url.ts';
import { hasVagueTime, UrlInfo } from '../../../shared/url-info.ts';
import { statIfPresent } from '../../operations/folders.ts';
import { compareContents } from '../contents.ts';
import { withExactTime } from '../file-copy.ts';
import { type Both, type Comparison, keepsBytes, type Pair, SIDES } from './comparison.ts';
import {
  compareByFacts,
  compareWithMatch,
  fingerprintOf,
  isWorthRemembering,
  type Match,
  sizesDiffer,
  whichIsNewer,
} from './fingerprints.ts';

/** Sets the difference of each pair of one folder. */
export class Judging {
  hasLearnt = false;
  readonly #comparison: Comparison;
  readonly #urls: Both<Url>;
  readonly #known: Map<string, Match>;
  readonly #keepsBytes: boolean;
  readonly #partial: readonly PlanSide[];

  constructor(comparison: Comparison, urls: Both<Url>, known: Map<string, Match>, partial: readonly PlanSide[]) {
    this.#partial = partial;
    this.#comparison = comparison;
    this.#urls = urls;
    this.#known = known;
    this.#keepsBytes = keepsBytes(comparison.session, urls);
  }

  remember(name: string, match: Match | null): void {
    if (match) this.#known.set(name, match);
    if (match || this.#known.delete(name)) this.hasLearnt = true;
  }

  /** False where the listings are not enough. */
  decideAtOnce(pair: Pair): boolean {
    const { left, right } = pair;
    if (!left || !right) return !this.#mayHide(left ? 'right' : 'left', pair.name);
    const isVague = left.type === 'file' && right.type === 'file' && (hasVagueTime(left) || hasVagueTime(right));
    return !isVague && this.#decideByFacts(pair, left, right);
  }

  async decide(pair: Pair): Promise<void> {
    const { session, signal } = this.#comparison;
    const urls = { left: this.#urls.left.child(pair.name), right: this.#urls.right.child(pair.name) };
    for (const side of SIDES) pair[side] ??= await this.#findHidden(pair, urls[side]);
    if (!pair.left || !pair.right) return;
    const [left, right] = await Promise.all([
      withExactTime(this.#comparison, urls.left, pair.left),
      withExactTime(this.#comparison, urls.right, pair.right),
    ]);
    Object.assign(pair, { left, right });
    if (this.#decideByFacts(pair, left, right)) return;
    const now: Match = [fingerprintOf(left), fingerprintOf(right)];
    const { isSame } = await compareContents(session, urls.left, urls.right, signal);
    if (isSame) pair.difference = 'same';
    else if (pair.difference === 'same') pair.difference = whichIsNewer(...now);
    if (isSame && isWorthRemembering(now, this.#keepsBytes, Date.now())) this.remember(pair.name, now);
  }

  /** Many servers leave out names that start with a dot, and an index page shows whatever its author chose. */
  #mayHide(side: PlanSide, name: string): boolean {
    const { session } = this.#comparison;
    const url = this.#urls[side];
    const isSuspect = name.startsWith('.')
      ? !session.facts(url).isLocal
      : !session.facts(url).removesOnlyEmptyFolders && !session.supportedOperations(url).includes('rename');
    return (isSuspect || this.#partial.includes(side)) && session.supportedOperations(url).includes('stat');
  }

  async #findHidden(pair: Pair, url: Url): Promise<UrlInfo | null> {
    const { session, signal } = this.#comparison;
    try {
      const found = await statIfPresent(session, url, { signal });
      return found && new UrlInfo({ ...found, name: pair.name });
    } catch (thrown) {
      if (!hasCode(thrown, 'permissionDenied', 'unsupported', 'invalidName', 'incompleteListing')) throw thrown;
      pair.mustStay = true;
      return null;
    }
  }

  /** False where only the contents can confirm the difference that it has set. */
  #decideByFacts(pair: Pair, left: UrlInfo, right: UrlInfo): boolean {
    if (left.type !== 'file' || right.type !== 'file') {
      const isAlike = left.type === right.type && (left.type !== 'link' || left.target === right.target);
      pair.difference = isAlike ? 'same' : 'different';
      return true;
    }
    const { reads } = this.#comparison;
    const now: Match = [fingerprintOf(left), fingerprintOf(right)];
    const match = this.#known.get(pair.name);
    const recalled = match ? compareWithMatch(now, match) : null;
    pair.difference = recalled ?? compareByFacts(...now, this.#keepsBytes);
    const isSpent = match && pair.difference === 'same' && !isWorthRemembering(now, this.#keepsBytes, Date.now());
    if (isSpent) this.remember(pair.name, null);
    if (reads === 'never' || (this.#keepsBytes && sizesDiffer(...now))) return true;
    if (reads === 'always') return false;
    return recalled !== null || !(left.modified === null || right.modified === null || this.#mayBeUploadTime(pair));
  }

  /** Where a server cannot set times, every upload looks newer than its source. */
  #mayBeUploadTime({ difference }: Pair): boolean {
    const { session, target } = this.#comparison;
    if (difference !== 'leftNewer' && difference !== 'rightNewer') return false;
    const newer = difference === 'leftNewer' ? 'left' : 'right';
    return target !== otherSide(newer) && !session.supportedOperations(this.#urls[newer]).includes('setAttributes');
  }
}
