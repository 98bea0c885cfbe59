import { displayName } from '../shared/names.ts';

const UNITS: readonly string[] = ['B', 'KB', 'MB', 'GB', 'TB', 'PB'];
const whole = new Intl.NumberFormat(undefined, { maximumFractionDigits: 0 });
const tenths = new Intl.NumberFormat(undefined, { minimumFractionDigits: 1, maximumFractionDigits: 1 });
const clock = new Intl.DateTimeFormat(undefined, { timeStyle: 'short' });
const calendar = new Intl.DateTimeFormat(undefined, { dateStyle: 'medium' });
const utcCalendar = new Intl.DateTimeFormat(undefined, { dateStyle: 'medium', timeZone: 'UTC' });
const shortCalendar = new Intl.DateTimeFormat(undefined, { dateStyle: 'short' });
const shortUtcCalendar = new Intl.DateTimeFormat(undefined, { dateStyle: 'short', timeZone: 'UTC' });
const relative = new Intl.RelativeTimeFormat(undefined, { numeric: 'auto' });
const DAY = 86_400_000;

export function formatNumber(value: number): string {
  return whole.format(value);
}

/** "1 file", "1,204 files". */
export function formatCount(count: number, noun: string, plural = `${noun}s`): string {
  return `${whole.format(count)} ${count === 1 ? noun : plural}`;
}

/** In steps of 1,000: "264 B", "8.4 KB", "312 KB". */
export function formatSize(bytes: number): string {
  let value = bytes;
  let unit = 0;
  for (; value >= 999.5 && unit < UNITS.length - 1; unit++) value /= 1000;
  return `${(unit > 0 && value < 99.95 ? tenths : whole).format(value)} ${UNITS[unit]}`;
}

/** "264 bytes", "8.4 KB (8,412 bytes)". */
export function formatExactSize(bytes: number): string {
  const exact = formatCount(bytes, 'byte');
  return bytes < 1000 ? exact : `${formatSize(bytes)} (${exact})`;
}

export function formatSpeed(bytesPerSecond: number): string {
  return `${formatSize(bytesPerSecond)}/s`;
}

/** "58 s", "4 min", "2 h 5 min". */
export function formatDuration(seconds: number): string {
  if (seconds < 59.5) return `${Math.round(seconds)} s`;
  const minutes = Math.round(seconds / 60);
  if (minutes < 60) return `${minutes} min`;
  return `${whole.format(Math.floor(minutes / 60))} h${minutes % 60 === 0 ? '' : ` ${minutes % 60} min`}`;
}

/** "Today, 10:02" or "2 Nov 2026, 09:14". A time that is only known to the day shows no clock. */
export function formatDate(time: number, precision = 1000, now: number = Date.now()): string {
  if (Number.isNaN(new Date(time).getTime())) return '';
  if (precision >= DAY) return utcCalendar.format(time);
  const days = Math.round((new Date(time).setHours(0, 0, 0, 0) - new Date(now).setHours(0, 0, 0, 0)) / DAY);
  const day = days === 0 || days === -1 ? relative.format(days, 'day') : calendar.format(time);
  return `${day.charAt(0).toLocaleUpperCase()}${day.slice(1)}, ${clock.format(time)}`;
}

/** For a narrow column: "10:02" today, and else "02/11/2026". */
export function formatShortDate(time: number, precision = 1000): string {
  if (Number.isNaN(new Date(time).getTime())) return '';
  if (precision >= DAY) return shortUtcCalendar.format(time);
  return (new Date(time).toDateString() === new Date().toDateString() ? clock : shortCalendar).format(time);
}

/**
 * A name as a row shows it. Control characters become their pictures, and so do the marks that turn text round, with
 * which `gpj.exe` passes for `exe.jpg`.
 */
export function formatName(name: string): string {
  return displayName(name).replace(/[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu, (mark) =>
    mark < ' ' ? String.fromCharCode(0x2400 + mark.charCodeAt(0)) : '\ufffd',
  );
}
