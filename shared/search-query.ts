/** An entry is found when it meets every part that is given. */
export interface SearchQuery {
  /** Wildcards for the whole name; several patterns are set apart by semicolons. Empty takes every name. */
  readonly pattern: string;
  readonly ignoresCase: boolean;
  readonly type?: 'file' | 'directory' | 'link';
  /** In bytes. Only files have a size. */
  readonly minSize?: number;
  readonly maxSize?: number;
  /** Changed at this time or later. */
  readonly after?: number;
  /** Changed earlier than this. */
  readonly before?: number;
}

/** Says why nothing could ever meet the query, or null. */
export function queryProblem({
  pattern,
  minSize = 0,
  maxSize = Number.POSITIVE_INFINITY,
  after,
  before,
}: SearchQuery): string | null {
  if (pattern.includes('/')) return 'A pattern is held against names, so it cannot have a slash.';
  if (minSize > maxSize) return 'The smallest size is above the largest.';
  return after !== undefined && before !== undefined && after >= before ? 'The dates are the wrong way round.' : null;
}
