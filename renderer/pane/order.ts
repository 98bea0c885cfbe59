import type { Sort } from '../../shared/ipc/panes.ts';
import { opensAsFolder, type UrlInfo } from '../../shared/url-info.ts';
import type { Row } from './tab.ts';

const ZERO = 0x30;

/**
 * Natural order without a collator, which takes seconds for 100,000 names: case and accents are folded, and each number
 * follows its count of digits.
 */
export function sortKeyOf(info: UrlInfo): string {
  const { name } = info;
  const plain = /^[ -~]*$/.test(name) ? name : name.normalize('NFKD').replace(/[\u0300-\u036f]/g, '');
  const text = plain.toLowerCase();
  let natural = '';
  let from = 0;
  for (let at = 0; at < text.length; at++) {
    if (!isDigit(text, at)) continue;
    natural += text.slice(from, at);
    while (text[at] === '0' && isDigit(text, at + 1)) at++;
    from = at;
    while (isDigit(text, at)) at++;
    natural += String.fromCharCode(ZERO, at - from);
  }
  // Joining gives a flat string, which compares faster than a concatenation.
  return [opensAsFolder(info) ? 'd' : 'f', natural, text.slice(from), '\0', name].join('');
}

function isDigit(text: string, at: number): boolean {
  const code = at < text.length ? text.charCodeAt(at) : 0;
  return code >= ZERO && code <= ZERO + 9;
}

function byName(first: Row, second: Row): number {
  return first.sortKey < second.sortKey ? -1 : Number(first.sortKey > second.sortKey);
}

/** The index of the first row, from `low` on, that sorts after `key`. */
function indexAfter(rows: readonly Row[], key: string, from = 0): number {
  let low = from;
  for (let high = rows.length; low < high; ) {
    const middle = (low + high) >>> 1;
    if ((rows[middle] as Row).sortKey <= key) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** In any order, since folders always come first. */
export function countFolders(rows: readonly Row[]): number {
  return indexAfter(rows, 'e');
}

/** `rows` is in name order, and so is the result. */
export function mergeByName(rows: readonly Row[], added: readonly Row[]): readonly Row[] {
  if (added.length === 0) return rows;
  const merged = new Array<Row>(rows.length + added.length);
  let taken = 0;
  let at = 0;
  for (const row of added.toSorted(byName)) {
    for (const end = indexAfter(rows, row.sortKey, taken); taken < end; ) merged[at++] = rows[taken++] as Row;
    merged[at++] = row;
  }
  while (taken < rows.length) merged[at++] = rows[taken++] as Row;
  return merged;
}

type Ranking = (rows: readonly Row[]) => (row: Row) => number;

const RANKINGS: Readonly<Record<Exclude<Sort['by'], 'name'>, Ranking>> = {
  size: () => (row) => (opensAsFolder(row.info) ? 0 : (row.info.size ?? -1)),
  modified: () => (row) => row.info.modified ?? Number.MIN_SAFE_INTEGER,
  permissions: () => (row) => row.info.permissions ?? -1,
  owner: (rows) => {
    const owners = [...new Set(rows.map(({ info }) => info.owner ?? ''))].sort();
    const ranks = new Map(owners.map((owner, index) => [owner, index]));
    return (row) => ranks.get(row.info.owner ?? '') as number;
  },
};

function sortGroup(rows: Row[], { by, descending }: Sort): Row[] {
  if (by === 'name') return descending ? rows.reverse() : rows;
  const rank = RANKINGS[by](rows);
  const ranks = new Float64Array(rows.length);
  const order = rows.map((row, index) => {
    ranks[index] = descending ? -rank(row) : rank(row);
    return index;
  });
  order.sort((first, second) =>
    (ranks[first] as number) < (ranks[second] as number) ? -1 : ranks[first] === ranks[second] ? 0 : 1,
  );
  return order.map((index) => rows[index] as Row);
}

const sorted = new WeakMap<readonly Row[], Map<string, readonly Row[]>>();

/** `rows` is in name order, which also settles ties. Folders stay first. */
export function sortRows(rows: readonly Row[], sort: Sort): readonly Row[] {
  if (sort.by === 'name' && !sort.descending) return rows;
  const known = sorted.get(rows) ?? new Map<string, readonly Row[]>();
  const key = `${sort.by} ${sort.descending}`;
  const firstFile = countFolders(rows);
  const result =
    known.get(key) ?? sortGroup(rows.slice(0, firstFile), sort).concat(sortGroup(rows.slice(firstFile), sort));
  sorted.set(rows, known.set(key, result));
  return result;
}
