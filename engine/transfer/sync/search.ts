import { type ErrorData, WherryError } from '../../../shared/errors.ts';
import { displayName, foldName } from '../../../shared/names.ts';
import type { SearchQuery } from '../../../shared/search-query.ts';
import type { Url } from '../../../shared/url.ts';
import type { UrlInfo } from '../../../shared/url-info.ts';
import { loadNameFilter } from '../../operations/name-filter.ts';
import { pacer } from '../../operations/pacer.ts';
import type { Session } from '../../operations/session.ts';
import { type WalkedFolder, type WalkOptions, walk } from '../../operations/walk.ts';

/** One folder that was searched. */
export interface SearchedFolder extends Pick<WalkedFolder, 'url' | 'path'> {
  readonly found: readonly UrlInfo[];
  /** Why it could not be searched, or not in full. */
  readonly error: ErrorData | null;
}

function isWithin(value: number | null, least?: number, most?: number): boolean {
  if (least === undefined && most === undefined) return true;
  return value !== null && value >= (least ?? value) && value <= (most ?? value);
}

/** Gives each folder below `root` as it is read. Links are not followed. Throws if `root` itself cannot be listed. */
export async function* search(
  session: Session,
  root: Url,
  query: SearchQuery,
  options: Pick<WalkOptions, 'signal' | 'attempt'>,
): AsyncGenerator<SearchedFolder, void> {
  const { pattern, ignoresCase, type, minSize, maxSize, after, before } = query;
  const fold = (text: string): string => (ignoresCase ? foldName(displayName(text)) : text);
  // With a semicolon in it, a space is part of the pattern.
  const matchesName = await loadNameFilter(`${fold(pattern)};`);
  const isFound = (info: UrlInfo): boolean =>
    (type === undefined || info.type === type) &&
    isWithin(info.type === 'file' ? info.size : null, minSize, maxSize) &&
    isWithin(info.modified, after, before === undefined ? undefined : before - 1) &&
    matchesName(fold(info.name));
  const exactTimes = after !== undefined || before !== undefined;
  const pace = pacer();
  for await (const { url, path, children, problems, error } of walk(session, root, { ...options, exactTimes })) {
    if (error && path === '') throw error;
    const found: UrlInfo[] = [];
    for (const info of children) {
      if (isFound(info)) found.push(info);
      if (pace.isDue()) await pace.rest();
    }
    const fault = error ?? (problems[0] && new WherryError('incompleteListing', { url, detail: problems[0].text }));
    yield { url, path, found, error: fault?.toJSON() ?? null };
  }
}
