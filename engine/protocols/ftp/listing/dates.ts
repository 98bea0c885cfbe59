import type { UrlInfo } from '../../../../shared/url-info.ts';
import type { ZoneConverter } from '../../listing-time.ts';

export interface Clock {
  /** Milliseconds since 1970. */
  readonly now: number;
  /** The server's zone, where the site names it. */
  readonly zone: ZoneConverter | null;
}

export type ListedTime = Pick<UrlInfo, 'modified' | 'timePrecision' | 'timeZoneIsGuess'>;

export const SECOND = 1000;
export const MINUTE = 60_000;
export const DAY = 86_400_000;

/** As `ls` shortens them in the languages of Europe, January first. */
const MONTH_NAMES = [
  'jan janv jän ene gen sty led tammi oca ian янв січ ιαν',
  'feb fév févr fev febr lut úno helmi şub фев февр лют φεβ',
  'mar mär märz mrz mars mrt maa már márc bře maalis мар март бер μαρ μάρ',
  'apr avr avril abr ápr kwi dub huhti nis апр кві απρ',
  'may mai mag mei maj máj kvě touko май мая тра μαι μαΐ μάι',
  'jun juin juni giu jún cze čen čvn kesä haz iun июн июнь июня чер ιουν ιούν',
  'jul juil juill juli lug júl lip čec čvc heinä tem iul июл июль июля лип ιουλ ιούλ',
  'aug aoû août ago sie srp elo ağu авг сер αυγ αύγ',
  'sep sept set szept sze wrz zář syys eyl сен сент вер σεπ',
  'oct okt ott out paź říj loka eki окт жов οκτ',
  'nov lis marras kas noi ноя нояб лис νοε νοέ',
  'dec déc dez dic des gru pro joulu ara дек гру δεκ',
];
const MONTHS = new Map(MONTH_NAMES.flatMap((names, index) => names.split(' ').map((name) => [name, index + 1])));

/** From 1 to 12, or null. */
export function monthNumber(word: string): number | null {
  const lower = word.toLowerCase();
  const known = MONTHS.get(lower.endsWith('.') ? lower.slice(0, -1) : lower);
  return known ?? (Number(/^(\d\d?)[月월]$/.exec(word)?.[1]) || null);
}

/** The time as if it were UTC; null if there is no such date. */
export function clockFace(year: number, month: number, day: number, hour = 0, minute = 0, second = 0): number | null {
  if (!(year >= 1000 && month >= 1 && month <= 12 && day >= 1 && hour < 24 && minute < 60 && second <= 60)) return null;
  if (day > 28 && Date.UTC(year, month - 1, day) >= Date.UTC(year, month, 1)) return null;
  return Date.UTC(year, month - 1, day, hour, minute, second);
}

/** For a date without a year: the latest year in which it exists and is at most a day ahead. */
export function recentClockFace(month: number, day: number, hour: number, minute: number, now: number): number | null {
  // Never too early a year, and cheaper than making a Date.
  const latest = 1970 + Math.floor((now + DAY) / (365 * DAY));
  // Two leap days can be eight years apart.
  for (let year = latest; year >= latest - 9; year--) {
    const face = clockFace(year, month, day, hour, minute);
    if (face !== null && face <= now + DAY) return face;
  }
  return null;
}

export function fullYear(digits: string): number {
  const year = Number(digits);
  if (digits.length > 3) return year;
  return year + (year < 70 ? 2000 : 1900);
}

export function listedTime(face: number | null, timePrecision: number, { zone }: Clock): ListedTime {
  const modified = face === null || zone === null ? face : zone(face);
  return { modified, timePrecision, timeZoneIsGuess: zone === null };
}

/** The UTC time of MDTM and MLSD: YYYYMMDDHHMMSS. A fraction is dropped, since no command can set one. */
export function parseTimestamp(text: string): number | null {
  const match = /^(\d{4}|191\d\d)(\d\d)(\d\d)(\d\d)(\d\d)(\d\d)(?:\.\d*)?$/.exec(text);
  if (!match) return null;
  const [, year = '', month, day, hour, minute, second] = match;
  // Some old servers write the year 2000 as 19100.
  const wholeYear = year.length === 5 ? 1900 + Number(year.slice(2)) : Number(year);
  return clockFace(wholeYear, Number(month), Number(day), Number(hour), Number(minute), Number(second));
}

/** Null for a time that the format cannot hold. */
export function formatTimestamp(time: number): string | null {
  const date = new Date(time);
  const year = date.getUTCFullYear();
  return year >= 1000 && year <= 9999 ? date.toISOString().slice(0, 19).replace(/\D/g, '') : null;
}

/** Null for a count too large to hold exactly, which only a faulty server sends. */
export function byteCount(digits: string | undefined): number | null {
  const count = Number(digits);
  return digits && Number.isSafeInteger(count) && count >= 0 ? count : null;
}
