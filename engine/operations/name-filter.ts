/** Matches a name against wildcard patterns such as `*.cpp *.h` or `*.cpp;*.h`. An empty filter takes every name. */
export async function loadNameFilter(filter: string): Promise<(name: string) => boolean> {
  const patterns = filter
    .split(filter.includes(';') ? ';' : ' ')
    .map((pattern) => pattern.trim())
    .filter((pattern) => pattern !== '')
    // Only `*`, `?` and `[…]` are wildcards. These would be read as groups.
    .map((pattern) => pattern.replace(/[(){}|+"]/g, '[$&]'));
  if (patterns.length === 0) return () => true;
  const { default: picomatch } = await import('picomatch');
  return picomatch(patterns, { dot: true, nonegate: true, noextglob: true, windows: false });
}
