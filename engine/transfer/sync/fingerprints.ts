import type { Difference } from '../../../shared/sync-plan.ts';
import type { UrlInfo } from '../../../shared/url-info.ts';
import { isSameVersion, type Stamp, stampOf, strongEtag } from '../stamp.ts';

/** No clock is further than this from UTC. */
const WIDEST_ZONE = 14 * 3_600_000;
/** A file this young may be written again within the same tick of the other side's coarser clock. */
const YOUNG = 5000;

export interface Fingerprint extends Stamp {
  readonly etag: string | null;
}

/** Two files as they were when they were known to hold the same bytes. */
export type Match = readonly [left: Fingerprint, right: Fingerprint];

export function fingerprintOf(info: UrlInfo): Fingerprint {
  return { ...stampOf(info), etag: strongEtag(info) };
}

export function sizesDiffer(one: Stamp, other: Stamp): boolean {
  return one.size !== null && other.size !== null && one.size !== other.size;
}

/** At the coarser precision of the two. Servers cut a time off, and do not round it. */
function isSameTime(one: Stamp, other: Stamp): boolean {
  const [fine, coarse] = one.timePrecision <= other.timePrecision ? [one, other] : [other, one];
  if (fine.modified === null || coarse.modified === null) return false;
  return fine.modified >= coarse.modified && fine.modified < coarse.modified + coarse.timePrecision;
}

/** For two files that differ. Times within a zone's reach of each other say nothing where one zone is unknown. */
export function whichIsNewer(left: Stamp, right: Stamp): Difference {
  if (left.modified === null || right.modified === null || isSameTime(left, right)) return 'different';
  const doubt = left.timeZoneIsGuess === right.timeZoneIsGuess ? 0 : WIDEST_ZONE;
  if (Math.abs(left.modified - right.modified) <= doubt) return 'different';
  return left.modified > right.modified ? 'leftNewer' : 'rightNewer';
}

function isUnchanged(then: Fingerprint, now: Fingerprint): boolean {
  const hasEtags = then.etag !== null && now.etag !== null;
  const hasTimes = then.modified !== null && now.modified !== null && then.timeZoneIsGuess === now.timeZoneIsGuess;
  return (hasEtags ? then.etag === now.etag : hasTimes) && isSameVersion(then, now);
}

/** Without `keepsBytes`, a text mode has changed the sizes. */
export function compareByFacts(left: Stamp, right: Stamp, keepsBytes: boolean): Difference {
  return isSameTime(left, right) && !(keepsBytes && sizesDiffer(left, right)) ? 'same' : whichIsNewer(left, right);
}

/**
 * Null where both have changed. Where one has not, the other is held against its own former self, which makes the
 * clock of the first irrelevant.
 */
export function compareWithMatch([left, right]: Match, [leftThen, rightThen]: Match): Difference | null {
  const [isLeftKept, isRightKept] = [isUnchanged(leftThen, left), isUnchanged(rightThen, right)];
  if (isLeftKept) return isRightKept ? 'same' : whichIsNewer(rightThen, right);
  return isRightKept ? whichIsNewer(left, leftThen) : null;
}

/** For two files that hold the same bytes: whether size and time alone would mislead the next comparison. */
export function isWorthRemembering([left, right]: Match, keepsBytes: boolean, seenAt: number): boolean {
  if (compareByFacts(left, right, keepsBytes) !== 'same') return true;
  const fine = left.timePrecision < right.timePrecision ? left : right;
  const coarseStep = Math.max(left.timePrecision, right.timePrecision);
  const isYoung = seenAt - (fine.modified ?? 0) < YOUNG + coarseStep;
  return isYoung && (fine.timePrecision < coarseStep || left.etag !== null || right.etag !== null);
}
