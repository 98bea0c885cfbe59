import { UrlInfo } from '../../../../shared/url-info.ts';
import { byteCount, type Clock, clockFace, fullYear, listedTime, MINUTE } from './dates.ts';

const DOS =
  /^ {0,8}(\d{2,4}[-/.]\d\d[-/.]\d{2,4}) +(\d\d?):(\d\d)(?::\d\d)? ?([AP]M)? +(?:<(DIR|JUNCTION|SYMLINKD?)>( {1,10})|(\d[\d,.]*) )(.+)$/is;
const OS2 = /^ {0,24}(\d+) +(?:[AHRS]{1,4} +)?(DIR +)?(?:[AHRS]{1,4} +)?(\d\d-\d\d-\d{2,4}) +(\d\d):(\d\d) {1,2}(.+)$/s;

/** A date in figures. The month comes first, unless the separator or the figures say otherwise. */
export function numericDate(date: string, hour: number, minute: number, second = 0): number | null {
  const [first = '', middle = '', last = ''] = date.split(/\D/);
  const face = (year: string, month: string, day: string): number | null =>
    clockFace(fullYear(year), Number(month), Number(day), hour, minute, second);
  if (first.length === 4 || Number(first) > 31) return face(first, middle, last);
  return date.includes('.') || Number(first) > 12 ? face(last, middle, first) : face(last, first, middle);
}

/** IIS and others that imitate `dir`. */
export function parseDosLine(line: string, clock: Clock): UrlInfo | null {
  const match = DOS.exec(line);
  if (!match) return null;
  const [, date = '', hours, minutes, half, mark, , size, text = ''] = match;
  const hour = half ? (Number(hours) % 12) + (half.toUpperCase() === 'PM' ? 12 : 0) : Number(hours);
  const type = !mark ? 'file' : mark.toUpperCase() === 'DIR' ? 'directory' : 'link';
  const arrow = type === 'link' && text.endsWith(']') ? text.lastIndexOf(' [') : -1;
  return new UrlInfo({
    name: arrow < 0 ? text : text.slice(0, arrow),
    type,
    size: byteCount(size?.replace(/[,.]/g, '')),
    target: arrow < 0 ? null : text.slice(arrow + 2, -1),
    ...listedTime(numericDate(date, hour, Number(minutes)), MINUTE, clock),
  });
}

export function parseOs2Line(line: string, clock: Clock): UrlInfo | null {
  const match = OS2.exec(line);
  if (!match) return null;
  const [, size, isFolder, date = '', hour, minute, name = ''] = match;
  return new UrlInfo({
    name,
    type: isFolder ? 'directory' : 'file',
    size: isFolder ? null : byteCount(size),
    ...listedTime(numericDate(date, Number(hour), Number(minute)), MINUTE, clock),
  });
}
