import { type Entry, lacksProtocol, type Unusable } from './entry.ts';
import type { XmlElement } from './xml-tree.ts';

/** Cyberduck's `ftps` is explicit TLS. */
const PROTOCOLS = new Map([
  ['ftp', 'ftp'],
  ['ftps', 'ftpes'],
  ['sftp', 'sftp'],
  ['dav', 'dav'],
  ['davs', 'davs'],
  ['http', 'dav'],
  ['https', 'davs'],
]);

/** In a property list's `dict`, each value follows its `key`. */
function lookUp(dict: XmlElement | undefined, key: string): XmlElement | undefined {
  const index = dict?.children.findIndex(({ name, text }) => name === 'key' && text.trim() === key) ?? -1;
  return index < 0 ? undefined : dict?.children[index + 1];
}

function readBookmark(dict: XmlElement): Entry | Unusable {
  const field = (key: string): string => lookUp(dict, key)?.text.trim() ?? '';
  const pathIn = (key: string): string => lookUp(lookUp(dict, `${key} Dictionary`), 'Path')?.text.trim() || field(key);
  const name = field('Nickname') || field('Hostname');
  const folders = (lookUp(dict, 'Labels')?.children ?? []).slice(0, 1).map(({ text }) => text);
  const given = field('Protocol');
  const protocol = PROTOCOLS.get(given.toLowerCase());
  if (!protocol) return { name, folders, reason: given ? lacksProtocol(`“${given}”`) : 'It names no protocol.' };
  return {
    name,
    folders,
    protocol,
    host: field('Hostname'),
    port: field('Port').replace(/^-1$/, ''),
    user: field('Username').replace(/^anonymous$/, ''),
    path: field('Path'),
    localFolder: pathIn('Local Folder'),
    note: field('Comment'),
    identity: pathIn('Private Key File'),
    charset: field('Encoding'),
    connections: field('Maximum Connections'),
    isActiveMode: /^(active|port)$/i.test(field('FTP Connect Mode')),
  };
}

/** Reads a .duck file, or the older list of all bookmarks. Neither holds passwords. */
export function readCyberduck(plist: XmlElement): (Entry | Unusable)[] {
  return plist.children.flatMap((value) => (value.name === 'array' ? value.children : [value])).map(readBookmark);
}
