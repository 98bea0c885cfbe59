import { UrlInfo } from '../../../../shared/url-info.ts';
import { byteCount } from './dates.ts';

/** The Easily Parsed LIST Format: `+`, facts that each end in a comma, a tab and the name. */
export function parseEplfLine(line: string): UrlInfo | null {
  const tab = line.indexOf('\t');
  if (!line.startsWith('+') || tab < 0) return null;
  const facts = line.slice(1, tab).split(',');
  const fact = (prefix: string): string | undefined =>
    facts.find((one) => one.startsWith(prefix))?.slice(prefix.length);
  const isFolder = facts.includes('/');
  const seconds = byteCount(fact('m'));
  const mode = Number.parseInt(fact('up') ?? '', 8);
  return new UrlInfo({
    name: line.slice(tab + 1),
    type: isFolder ? 'directory' : 'file',
    size: isFolder ? null : byteCount(fact('s')),
    modified: seconds !== null && seconds < 2 ** 37 ? seconds * 1000 : null,
    permissions: mode >= 0 ? mode & 0o7777 : null,
    identity: fact('i'),
  });
}
