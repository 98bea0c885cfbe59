import { UrlInfo } from '../../../../shared/url-info.ts';
import { byteCount, type Clock, clockFace, listedTime, MINUTE, monthNumber, SECOND } from './dates.ts';

const BLOCK = 512;
const ENTRY =
  /^(\S+;\d+)\s+(\d+|\*+)(?:\/[\d*]+)?\s+(\d\d?)-([A-Z]{3})-(\d{4})\s+(\d\d?):(\d\d)(?::(\d\d))?\S*(?:\s+\[([^\]]*)\])?/i;

/** A long name has a line to itself, and its details follow on the next. */
export function isVmsName(line: string): boolean {
  return /^[^\s;]+;\d+\s*$/.test(line);
}

/** The heading, the total, and what an empty folder says. */
export function isVmsRemark(line: string): boolean {
  return /^(Directory )?[\w$]+:\[[^\]]*\]\s*$|^(Grand t|T)otal of \d+ |^(\*\.\*;\S*\s+<?)?%(RMS-E-FNF|DIRECT-W-NOFILES)/.test(
    line,
  );
}

/** A file keeps its version, as the server accepts it. A folder is entered without its `.DIR;1`. */
export function parseVmsLine(line: string, clock: Clock): UrlInfo | null {
  const match = ENTRY.exec(line);
  if (!match) return null;
  const [, name = '', blocks, day, month = '', year, hour, minute, second, user] = match;
  const folder = /^(.+)\.DIR;\d+$/i.exec(name)?.[1];
  const [hours, minutes, seconds] = [Number(hour), Number(minute), Number(second ?? 0)];
  const face = clockFace(Number(year), monthNumber(month) ?? 0, Number(day), hours, minutes, seconds);
  const [owner, group] = user?.split(',').reverse() ?? [];
  return new UrlInfo({
    name: folder ?? name,
    type: folder ? 'directory' : 'file',
    size: folder ? null : byteCount(String(Number(blocks) * BLOCK)),
    sizeIsEstimate: !folder,
    owner,
    group,
    ...listedTime(face, second ? SECOND : MINUTE, clock),
  });
}
