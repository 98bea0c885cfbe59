/** `*` and `?`, in any case. Unlike a regular expression, it cannot take exponential time. */
export function matchesWildcard(pattern: string, text: string): boolean {
  const [wanted, given] = [pattern.toLowerCase(), text.toLowerCase()];
  let at = 0;
  let star = -1;
  let starFrom = 0;
  for (let index = 0; index < given.length; ) {
    if (wanted[at] === '*') [star, starFrom] = [at++, index];
    else if (wanted[at] === '?' || wanted[at] === given[index]) [at, index] = [at + 1, index + 1];
    else if (star >= 0) [at, index] = [star + 1, ++starFrom];
    else return false;
  }
  return /^\**$/.test(wanted.slice(at));
}

/** OpenSSH's pattern lists: one pattern must match, and none of those that start with `!`. */
export function matchesPatterns(patterns: readonly string[], text: string): boolean {
  const isExcluded = patterns.some((pattern) => pattern.startsWith('!') && matchesWildcard(pattern.slice(1), text));
  return !isExcluded && patterns.some((pattern) => matchesWildcard(pattern, text));
}
