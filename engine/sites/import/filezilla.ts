import { type Entry, lacksProtocol, type Unusable } from './entry.ts';
import type { XmlElement } from './xml-tree.ts';

const PROTOCOLS = new Map([
  [0, 'ftp'],
  [1, 'sftp'],
  [2, 'http'],
  [3, 'ftps'],
  [4, 'ftpes'],
  [5, 'https'],
  [6, 'ftp'],
  [9, 'davs'],
  [19, 'dav'],
]);
const OTHER_PROTOCOLS = new Map([
  [7, 'Amazon S3'],
  [8, 'Storj'],
  [10, 'Azure File Storage'],
  [11, 'Azure Blob Storage'],
  [12, 'OpenStack Swift'],
  [13, 'Google Cloud Storage'],
  [14, 'Google Drive'],
  [15, 'Dropbox'],
  [16, 'OneDrive'],
  [17, 'Backblaze B2'],
  [18, 'Box'],
  [20, 'Rackspace Cloud Storage'],
]);
const TLS_IF_AVAILABLE = 0;
const ANONYMOUS_LOGON = '0';

/** Each name follows its length and a space. The unit is UTF-16's on Windows, and the code point elsewhere. */
function countedNames(units: readonly string[]): string[] | null {
  const names: string[] = [];
  for (let at = 0; at < units.length; at++) {
    const space = units.indexOf(' ', at);
    const length = units.slice(at, space).join('');
    at = space + 1 + Number(length);
    if (space < 0 || !/^\d+$/.test(length) || at > units.length || (units[at] ?? ' ') !== ' ') return null;
    names.push(units.slice(space + 1, at).join(''));
  }
  return names;
}

/** `1 0 3 pub 4 docs` is the server's type, an empty prefix, and the names. Null where it is not of that form. */
function remotePath(text: string): string | null {
  if (text.trim() === '') return '';
  const rest = /^\d+ 0(?: (.*))?$/s.exec(text.trimStart());
  const counted = rest?.[1] ?? '';
  const names = rest && (countedNames(counted.split('')) ?? countedNames([...counted]));
  return names && `/${names.join('/')}`;
}

function readServer(server: XmlElement, folders: readonly string[]): Entry | Unusable {
  const child = (name: string): XmlElement | undefined => server.children.find((element) => element.name === name);
  const field = (name: string): string => child(name)?.text.trim() ?? '';
  const name = field('Name') || server.text;
  const number = Number(field('Protocol'));
  const protocol = PROTOCOLS.get(number);
  if (!protocol) {
    const other = OTHER_PROTOCOLS.get(number) ?? `FileZilla’s protocol “${field('Protocol')}”`;
    return { name, folders, reason: lacksProtocol(other) };
  }
  const isAnonymous = field('Logontype') === ANONYMOUS_LOGON;
  const pass = isAnonymous ? undefined : child('Pass');
  const encoding = pass?.attributes.encoding;
  const path = remotePath(child('RemoteDir')?.text ?? '');
  const losses = [
    encoding === 'crypt' && 'The password is locked by FileZilla’s master password, so Wherry will ask for it.',
    path === null && 'The start folder is not a path that Wherry can read.',
    Number(field('TimezoneOffset')) !== 0 && 'The time adjustment is left out. Set the site’s time zone instead.',
    field('Account') !== '' && 'The FTP account is left out.',
    child('Bookmark') !== undefined && 'The site’s bookmarks are left out.',
  ];
  return {
    name,
    folders,
    protocol,
    host: field('Host'),
    port: field('Port'),
    user: isAnonymous ? '' : field('User'),
    password: encoding === 'base64' ? Buffer.from(field('Pass'), 'base64').toString() : encoding ? '' : pass?.text,
    path: path ?? '',
    localFolder: field('LocalDir'),
    note: field('Comments'),
    identity: field('Keyfile'),
    charset: field('EncodingType') === 'Custom' ? field('CustomEncoding') : '',
    connections: field('MaximumMultipleConnections'),
    isActiveMode: field('PasvMode') === 'MODE_ACTIVE',
    triesTls: number === TLS_IF_AVAILABLE,
    proxy: field('BypassProxy') === '1' ? 'none' : '',
    losses: losses.filter((loss) => loss !== false),
  };
}

function readFolder({ children }: XmlElement, folders: readonly string[]): (Entry | Unusable)[] {
  return children.flatMap((element) => {
    if (element.name === 'Folder') return readFolder(element, [...folders, element.text]);
    return element.name === 'Server' ? [readServer(element, folders)] : [];
  });
}

/** Reads sitemanager.xml, or an export of it. */
export function readFileZilla(root: XmlElement): (Entry | Unusable)[] {
  return root.children.filter(({ name }) => name === 'Servers').flatMap((servers) => readFolder(servers, []));
}
