import { UrlInfo } from '../../../../shared/url-info.ts';
import { byteCount, type Clock, DAY, listedTime, MINUTE, SECOND } from './dates.ts';
import { numericDate } from './dos.ts';

const IBM_I = /^(\S+) +(?:(\d+) +(\d\d[/.-]\d\d[/.-]\d{2,4}) +(\d\d)[:.](\d\d)[:.](\d\d) +)?\*([A-Z]+) +(\S.*)$/s;
const IBM_I_MEMBER = /^ +\*MEM +(\S.*)$/s;
const DATA_SET =
  /^\S{1,6} +\S{1,8} +(\d{4}\/\d\d\/\d\d|\*\*NONE\*\*) +\d+ *[\d+]+ +\S+ +(?:\S+ +)?\d+ +(PS|PO|DA|IS|VS)\S{0,2} +(\S+)$/;
const OFFLINE_DATA_SET =
  /^(?:(Pseudo Directory)|Migrated|ARCIVE Not Direct Access Device|\S{1,6} +Tape|(?:\S{1,6} +\S+ .{0,60})? VSAM) +(\S+)$/;
const MEMBER =
  /^(\S{1,8}) +\d\d\.\d\d +\d{4}\/\d\d\/\d\d +(\d{4}\/\d\d\/\d\d) +(\d\d):(\d\d)(?::\d\d)? +\d+ +\d+ +\d+ +(\S+)/;
const BARE_MEMBER = /^([A-Z@#$][A-Z0-9@#$]{0,7})(?: *$| +[0-9A-F]{6,8} +[0-9A-F]{6} )/;

/** What the lines under this heading of an MVS listing are, or null if it is no heading. */
export function mvsHeading(line: string): 'dataSets' | 'members' | null {
  if (/^Volume +Unit +Referred /.test(line)) return 'dataSets';
  return /^ {0,4}Name +(VV\.MM|Size +TTR) /.test(line) ? 'members' : null;
}

/** Data sets are counted in tracks and members in records, so neither has a size in bytes. */
export function parseMvsLine(line: string, clock: Clock, isAmongMembers: boolean): UrlInfo | null {
  const dataSet = DATA_SET.exec(line);
  if (dataSet) {
    const [, date = '', organisation, name = ''] = dataSet;
    const type = organisation === 'PO' ? 'directory' : 'file';
    return new UrlInfo({ name, type, ...listedTime(numericDate(date, 0, 0), DAY, clock) });
  }
  const offline = OFFLINE_DATA_SET.exec(line);
  if (offline) return new UrlInfo({ name: offline[2] ?? '', type: offline[1] ? 'directory' : 'file' });
  const member = MEMBER.exec(line);
  if (member) {
    const [, name = '', date = '', hour, minute, owner] = member;
    const time = listedTime(numericDate(date, Number(hour), Number(minute)), MINUTE, clock);
    return new UrlInfo({ name, type: 'file', owner, ...time });
  }
  const name = isAmongMembers ? BARE_MEMBER.exec(line)?.[1] : undefined;
  return name ? new UrlInfo({ name, type: 'file' }) : null;
}

/** IBM i (AS/400). Only a stream file's size is the number of bytes that it sends. */
export function parseIbmILine(line: string, clock: Clock): UrlInfo | null {
  const member = IBM_I_MEMBER.exec(line)?.[1];
  if (member) return new UrlInfo({ name: member, type: 'file' });
  const match = IBM_I.exec(line);
  if (!match) return null;
  const [, owner, size, date, hour, minute, second, kind = '', text = ''] = match;
  const isFolder = text.endsWith('/') || ['DIR', 'DDIR', 'LIB', 'FLR'].includes(kind);
  const face = date ? numericDate(date, Number(hour), Number(minute), Number(second)) : null;
  return new UrlInfo({
    name: text.replace(/\/$/, ''),
    type: isFolder ? 'directory' : 'file',
    size: isFolder ? null : byteCount(size),
    sizeIsEstimate: !isFolder && kind !== 'STMF',
    owner,
    ...listedTime(face, SECOND, clock),
  });
}

/** A library lists each file's members too, as `FILE/MEMBER`. They show when that file is opened. */
export function isNestedMember(line: string): boolean {
  return /^\S* +\*MEM +[^/\s]+\/[^/\s]+$/.test(line);
}
