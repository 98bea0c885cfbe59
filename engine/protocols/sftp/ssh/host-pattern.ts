import { matchesWildcards } from '../../../../shared/wildcards.ts';

/** OpenSSH's pattern lists: in any case, one pattern must match, and none of those that start with `!`. */
export function matchesPatterns(patterns: readonly string[], text: string): boolean {
  const matches = (pattern: string): boolean => matchesWildcards(pattern.toLowerCase(), text.toLowerCase());
  return patterns.some(matches) && !patterns.some((pattern) => pattern.startsWith('!') && matches(pattern.slice(1)));
}
