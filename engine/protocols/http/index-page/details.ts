/** What an index page shows beside a link. */
export interface Details {
  /** The clock face, as if it were UTC. */
  readonly time: number;
  readonly timePrecision: number;
  /** The page named the zone, and `time` allows for it. */
  readonly hasZone: boolean;
  readonly size: number | null;
  readonly sizeIsEstimate: boolean;
}

const MONTHS = ['jan', 'feb', 'mar', 'apr', 'may', 'jun', 'jul', 'aug', 'sep', 'oct', 'nov', 'dec'];
const DATES = [
  // Apache 2.4 and lighttpd
  String.raw`(\d{4})[-/](\d\d|[a-z]{3})[-/](\d\d)`,
  // nginx, Apache 2.2, and IIS in Europe
  String.raw`(\d\d?)[-.](\d\d|[a-z]{3})[-.](\d{4})`,
  // IIS 7 and later, then IIS 6
  String.raw`(\d\d?)/(\d\d?)/(\d{4})`,
  String.raw`([a-z]{3})[a-z]{0,6} (\d\d?), (\d{4})`,
];
const CLOCK = String.raw`(\d\d?):(\d\d)(?::(\d\d)(?:\.\d+)?)?(?: ?([ap])m\b)?(?: ?(z\b|utc\b|gmt\b|[+-]\d\d:?\d\d\b))?`;
const TIME = new RegExp(String.raw`\b(?:${DATES.join('|')})[ T]${CLOCK}`, 'i');
const SIZE = String.raw`(\d{1,15}(?:[.,]\d{1,3}){0,4}) ?(?:([kmgtp])(i?b)?|b|bytes?)?`;
const SIZE_AFTER = new RegExp(`^ ${SIZE}(?: |$)`, 'i');
const SIZE_BEFORE = new RegExp(`(?:^| )${SIZE} $`, 'i');

function monthNumber(text = ''): number {
  return Number(text) || MONTHS.indexOf(text.toLowerCase()) + 1;
}

function dateOf(match: RegExpExecArray): [year: number, month: number, day: number] {
  const number = (index: number): number => Number(match[index]);
  if (match[1]) return [number(1), monthNumber(match[2]), number(3)];
  if (match[4]) return [number(6), monthNumber(match[5]), number(4)];
  if (match[10]) return [number(12), monthNumber(match[10]), number(11)];
  // With slashes, only the United States put the month first, and they count hours to twelve.
  const isMonthFirst = number(8) > 12 || (number(7) <= 12 && match[16] !== undefined);
  return isMonthFirst ? [number(9), number(7), number(8)] : [number(9), number(8), number(7)];
}

function sizeOf(match: RegExpExecArray | null): Pick<Details, 'size' | 'sizeIsEstimate'> {
  const [, digits = '', unit] = match ?? [];
  const isGrouped = /^\d{1,3}(,\d{3})+$/.test(digits);
  const number = digits === '' ? Number.NaN : Number(isGrouped ? digits.replaceAll(',', '') : digits.replace(',', '.'));
  const size = Math.round(number * 1024 ** (unit ? 'kmgtp'.indexOf(unit.toLowerCase()) + 1 : 0));
  if (!Number.isSafeInteger(size)) return { size: null, sizeIsEstimate: false };
  return { size, sizeIsEstimate: unit !== undefined || !Number.isInteger(number) };
}

/** Finds the time in a row's text, and the size next to it. A number anywhere else may be part of a description. */
export function parseDetails(row: string): Details | null {
  const text = row.replace(/\s+/g, ' ');
  const match = TIME.exec(text);
  if (!match) return null;
  const [year, month, day] = dateOf(match);
  const [hours, minutes, seconds, half, zone] = match.slice(13);
  const hour = half ? (Number(hours) % 12) + (half.toLowerCase() === 'p' ? 12 : 0) : Number(hours);
  if (month < 1 || month > 12 || day < 1 || day > 31 || hour > 23 || Number(minutes) > 59) return null;
  const [, sign, zoneHours = 0, zoneMinutes = 0] = /([+-])(\d\d):?(\d\d)/.exec(zone ?? '') ?? [];
  const offset = (sign === '-' ? -1 : 1) * (Number(zoneHours) * 60 + Number(zoneMinutes));
  return {
    time: Date.UTC(year, month - 1, day, hour, Number(minutes) - offset, Number(seconds ?? 0)),
    timePrecision: seconds ? 1000 : 60_000,
    hasZone: zone !== undefined,
    ...sizeOf(
      SIZE_AFTER.exec(text.slice(match.index + match[0].length)) ?? SIZE_BEFORE.exec(text.slice(0, match.index)),
    ),
  };
}
