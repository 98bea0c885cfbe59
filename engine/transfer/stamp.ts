import { exactSize, type UrlInfo } from '../../shared/url-info.ts';

/** What tells one version of a file from the next. */
export interface Stamp {
  readonly size: number | null;
  readonly modified: number | null;
  readonly timePrecision: number;
  readonly timeZoneIsGuess: boolean;
}

export function stampOf(info: UrlInfo): Stamp {
  const { modified, timePrecision, timeZoneIsGuess } = info;
  return { size: exactSize(info), modified, timePrecision, timeZoneIsGuess };
}

/** False only where the two are known to differ. A clock face in an unknown zone says nothing about a time in UTC. */
export function isSameVersion(one: Stamp, other: Stamp): boolean {
  if (one.size !== null && other.size !== null && one.size !== other.size) return false;
  if (one.modified === null || other.modified === null || one.timeZoneIsGuess !== other.timeZoneIsGuess) return true;
  return Math.abs(one.modified - other.modified) < Math.max(one.timePrecision, other.timePrecision);
}

/** Apache marks an ETag as weak for the first second of a file's life, and then drops the mark. */
export function strongEtag({ etag }: UrlInfo): string | null {
  return etag?.replace(/^W\//, '') ?? null;
}
