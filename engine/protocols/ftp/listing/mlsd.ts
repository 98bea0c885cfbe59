import { type EntryType, UrlInfo } from '../../../../shared/url-info.ts';
import { byteCount, parseTimestamp } from './dates.ts';

/** A line of MLSD or MLST (RFC 3659). The folder itself and its parent are given the names `.` and `..`. */
export function parseFactsLine(line: string): UrlInfo | null {
  // A link's target may hold spaces, so the facts end at the first space that follows a semicolon.
  const end = line.indexOf('; ') + 1 || line.indexOf(' ');
  if (end < 0) return null;
  const facts = new Map<string, string>();
  for (const fact of line.slice(0, end).split(';')) {
    const equals = fact.indexOf('=');
    if (equals > 0) facts.set(fact.slice(0, equals).toLowerCase(), fact.slice(equals + 1));
  }
  const stated = facts.get('type');
  if (stated === undefined) return null;
  const kind = stated.toLowerCase();
  const type = typeOf(kind);
  // pyftpdlib writes it as Python does: 0o644.
  const mode = Number.parseInt(facts.get('unix.mode')?.replace('0o', '') ?? '', 8);
  return new UrlInfo({
    name: kind === 'cdir' ? '.' : kind === 'pdir' ? '..' : line.slice(end + 1),
    type,
    size: type === 'file' ? byteCount(facts.get('size')) : null,
    modified: parseTimestamp(facts.get('modify') ?? ''),
    created: facts.has('create') ? parseTimestamp(facts.get('create') ?? '') : null,
    permissions: mode >= 0 ? mode & 0o7777 : null,
    owner: facts.get('unix.ownername') ?? facts.get('unix.owner') ?? facts.get('unix.uid'),
    group: facts.get('unix.groupname') ?? facts.get('unix.group') ?? facts.get('unix.gid'),
    target: (type === 'link' && /:(.+)/s.exec(stated)?.[1]) || null,
    identity: facts.get('unique'),
  });
}

function typeOf(kind: string): EntryType {
  if (kind === 'file') return 'file';
  if (kind === 'dir' || kind === 'cdir' || kind === 'pdir') return 'directory';
  return /^os\.unix=(slink|symlink)/.test(kind) ? 'link' : 'special';
}
