/** `*` is any text and `?` any character. Unlike a regular expression, this cannot take exponential time. */
export function matchesWildcards(pattern: string, name: string): boolean {
  let at = 0;
  let next = 0;
  let star = -1;
  let starAt = 0;
  while (at < name.length) {
    if (pattern[next] === '*') {
      star = next++;
      starAt = at;
    } else if (pattern[next] === '?' || pattern[next] === name[at]) {
      at += pattern[next++] === '?' && (name.codePointAt(at) as number) > 0xffff ? 2 : 1;
    } else if (star >= 0) {
      next = star + 1;
      at = ++starAt;
    } else return false;
  }
  while (pattern[next] === '*') next++;
  return next === pattern.length;
}
