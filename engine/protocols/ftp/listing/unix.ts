import { type EntryType, UrlInfo } from '../../../../shared/url-info.ts';
import {
  byteCount,
  type Clock,
  clockFace,
  DAY,
  type ListedTime,
  listedTime,
  MINUTE,
  monthNumber,
  recentClockFace,
  SECOND,
} from './dates.ts';

const TYPES: Readonly<Record<string, EntryType>> = { '-': 'file', f: 'file', d: 'directory', l: 'link' };
/** The type and mode, with an ACL mark; or NetWare's type and rights. */
const HEAD = /^([-a-zD])(?:([-rwxsStTlL]{6,9})[+@.*]?| ?\[[-A-Z]{8}\])/;
/** Nearly every line of nearly every server. */
const USUAL = /^([-dl])([-rwxsStT]{9}) +\d+ (\S+) +(\S+) +(\d+) ([A-Z][a-z][a-z] [ \d]\d (?: \d{4}|\d\d:\d\d)) (.+)$/s;

const MONTH = String.raw`(?<month>[^\s\d]\S{1,11}|\d\d?[月월])`;
const MONTH_DAY = String.raw`(?<day>\d\d?)[.日일]?`;
const YEAR_OR_TIME = String.raw`(?<gap> {1,3})(?<when>\d\d?:\d\d?(?::\d\d(?: \d{4}(?= ))?)?|\d{4})[年년]?`;
const ISO = String.raw`(?<iso>\d{4}-\d\d-\d\d)(?:[ T](?<when>\d\d:\d\d(?::\d\d)?)(?:\.\d+)?(?: (?<zone>[+-]\d{4})(?= ))?)?`;
/** The columns before the date vary, so the date is searched for: it follows the size. */
const DATES = [`${MONTH} {1,3}${MONTH_DAY}${YEAR_OR_TIME}`, `${MONTH_DAY} {1,3}${MONTH}${YEAR_OR_TIME}`, ISO].map(
  (date) => new RegExp(String.raw`(?<=\d) +${date} `),
);
const LONGEST_COLUMNS = 400;

/** A line of `ls -l` or one of its many imitations. */
export function parseUnixLine(line: string, clock: Clock): UrlInfo | null {
  const usual = USUAL.exec(line);
  if (usual) {
    const [, letter = '', mode, owner, group, size, date = '', name = ''] = usual;
    return entry(letter, mode, owner, group, size, usualTime(date, clock), name);
  }
  const head = HEAD.exec(line);
  const date = head && findDate(line.slice(0, LONGEST_COLUMNS));
  if (!head || !date || date.index < head[0].length) return null;
  const { month = '', day, gap, when = '', iso, zone } = date.groups ?? {};
  let name = line.slice(date.index + date[0].length);
  // The year's column is five wide, and some servers put its padding on the right.
  if (gap === ' ' && /^\d{4}$/.test(when) && name.startsWith(' ')) name = name.slice(1);
  const time = iso ? isoTime(iso, when, zone, clock) : timeOf(monthNumber(month), Number(day), when, clock);

  const columns = line.slice(head[0].length, date.index).trim().split(/ +/);
  // A long group and a large size can run together, and nothing tells where the one ends.
  const size = /^\d+$/.test(columns.at(-1) ?? '') ? columns.pop() : undefined;
  if (columns.at(-1)?.endsWith(',')) columns.pop();
  const isMac = columns[0] === 'folder';
  if (/^\d+$/.test(columns[0] ?? '') || isMac) columns.shift();
  return entry(head[1] ?? '', head[2], columns[0], columns.slice(1).join(' ') || undefined, size, time, name);
}

/** `Mar 04  2019` or `Mar 04 10:11`, read by position: splitting strings would double the time of a large listing. */
function usualTime(date: string, clock: Clock): ListedTime {
  const pair = (at: number): number => (date.charCodeAt(at) & 0xf) * 10 + (date.charCodeAt(at + 1) & 0xf);
  const month = monthNumber(date.slice(0, 3)) ?? 0;
  if (date[9] !== ':') return listedTime(clockFace(pair(8) * 100 + pair(10), month, pair(4)), DAY, clock);
  return listedTime(recentClockFace(month, pair(4), pair(7), pair(10), clock.now), MINUTE, clock);
}

/** The first date with a month that we know, or failing that the first of any kind. */
function findDate(columns: string): RegExpExecArray | undefined {
  const dates = DATES.flatMap((pattern) => [pattern.exec(columns)].filter((match) => match !== null));
  dates.sort((one, other) => one.index - other.index);
  return dates.find(({ groups }) => groups?.iso || monthNumber(groups?.month ?? '')) ?? dates[0];
}

function timeOf(month: number | null, day: number, when: string, clock: Clock): ListedTime {
  if (month === null) return listedTime(null, MINUTE, clock);
  if (!when.includes(':')) return listedTime(clockFace(Number(when), month, day), DAY, clock);
  const [hour = 0, minute = 0, second, year] = when.split(/[: ]/).map(Number);
  if (year !== undefined) return listedTime(clockFace(year, month, day, hour, minute, second), SECOND, clock);
  return listedTime(recentClockFace(month, day, hour, minute, clock.now), MINUTE, clock);
}

function isoTime(date: string, time: string, zone: string | undefined, clock: Clock): ListedTime {
  const [year = 0, month = 0, day = 0] = date.split('-').map(Number);
  const [hour, minute, second] = time ? time.split(':').map(Number) : [];
  const face = clockFace(year, month, day, hour, minute, second);
  const timePrecision = time ? (second === undefined ? MINUTE : SECOND) : DAY;
  if (!zone || face === null) return listedTime(face, timePrecision, clock);
  const offset = Math.trunc(Number(zone) / 100) * 60 + (Number(zone) % 100);
  return { modified: face - offset * MINUTE, timePrecision, timeZoneIsGuess: false };
}

function entry(
  letter: string,
  mode: string | undefined,
  owner: string | undefined,
  group: string | undefined,
  digits: string | undefined,
  { modified, timePrecision, timeZoneIsGuess }: ListedTime,
  text: string,
): UrlInfo {
  const type = TYPES[letter] ?? 'special';
  const count = byteCount(digits);
  const arrow = type === 'link' ? findArrow(text, count) : -1;
  return new UrlInfo({
    name: arrow < 0 ? text : text.slice(0, arrow),
    type,
    size: type === 'file' ? count : null,
    modified,
    timePrecision,
    timeZoneIsGuess,
    owner,
    group,
    permissions: mode?.length === 9 ? modeBits(mode) : null,
    target: arrow < 0 ? null : text.slice(arrow + 4),
  });
}

/** A name can hold an arrow too. A link's size is the length of its target, which tells the right one. */
function findArrow(text: string, size: number | null): number {
  const first = text.indexOf(' -> ');
  for (let at = first, tries = 0; at >= 0 && tries < 16; at = text.indexOf(' -> ', at + 1), tries++) {
    if (Buffer.byteLength(text.slice(at + 4)) === size) return at;
  }
  return first;
}

function modeBits(mode: string): number {
  let bits = 0;
  for (let index = 0; index < 9; index++) {
    const letter = mode[index] as string;
    if (letter >= 'r') bits |= 0o400 >> index;
    if (index % 3 === 2 && letter !== 'x' && letter !== '-') bits |= 0o4000 >> ((index - 2) / 3);
  }
  return bits;
}
