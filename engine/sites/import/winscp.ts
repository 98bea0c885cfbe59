import { isUtf8 } from 'node:buffer';
import { urlOfAddress } from '../../../shared/site-protocols.ts';
import { type Entry, lacksProtocol, type Unusable } from './entry.ts';

type Section = ReadonlyMap<string, string>;

/** By `FSProtocol`, and then by `Ftps`: none, implicit, and two kinds of explicit. */
const PROTOCOLS = new Map([
  ['0', ['sftp']],
  ['1', ['sftp']],
  ['2', ['sftp']],
  ['5', ['ftp', 'ftps', 'ftpes', 'ftpes']],
  ['6', ['dav', 'davs', 'davs', 'davs']],
]);
const PROXIES = new Map([
  ['2', 'socks5'],
  ['3', 'http'],
]);

/** WinSCP writes `%XX` for bytes: of UTF-8 after a byte-order mark, and of the system's code page in old files. */
function unescapeValue(text: string, decodeLegacy: (bytes: Buffer) => string): string {
  return text.replace(/(?:%[0-9a-f]{2})+/gi, (run) => {
    const bytes = Buffer.from(run.replaceAll('%', ''), 'hex');
    return isUtf8(bytes) ? bytes.toString().replaceAll('\ufeff', '') : decodeLegacy(bytes);
  });
}

/**
 * The user's own saved password, which WinSCP scrambles with a fixed mask. The bytes are a flag, a version, the length,
 * a count of filler and the filler, and then `prefix` and the password. Null where WinSCP's master password locks it.
 */
function unscramble(hex: string, prefix: string): string | null {
  if (hex === '') return '';
  const bytes = Buffer.from(Buffer.from(hex, 'hex').map((byte) => byte ^ 0x5c));
  const [flag, version] = bytes;
  const lengthSize = version === 0 ? 1 : 2;
  if (flag !== 0xff || (version !== 0 && version !== 2) || bytes.length < 3 + lengthSize) return null;
  const start = 3 + lengthSize + bytes.readUInt8(2 + lengthSize);
  const content = bytes.subarray(start, start + bytes.readUIntBE(2, lengthSize));
  const text = content.toString(isUtf8(content) ? 'utf8' : 'latin1');
  return text.startsWith(prefix) ? text.slice(prefix.length) : null;
}

function readSession(path: string, section: Section): Entry | Unusable {
  const field = (key: string): string => section.get(key.toLowerCase()) ?? '';
  const folders = path.split('/');
  const name = folders.pop() ?? '';
  if (field('Link') !== '') return { name, folders, reason: 'It is a workspace’s link to another site.' };
  const kind = field('FSProtocol') || '1';
  const variants = PROTOCOLS.get(kind);
  const protocol = variants?.[Number(field('Ftps'))] ?? (variants?.length === 1 ? variants[0] : undefined);
  if (!protocol) return { name, folders, reason: lacksProtocol(kind === '7' ? 'Amazon S3' : 'this WinSCP protocol') };
  const password = field('PasswordPlain') || unscramble(field('Password'), field('UserName') + field('HostName'));
  const proxy = urlOfAddress({
    protocol: PROXIES.get(field('ProxyMethod')) ?? '',
    host: field('ProxyHost'),
    port: field('ProxyPort') || '80',
    user: field('ProxyUsername'),
    path: '',
  });
  proxy.password = unscramble(field('ProxyPasswordEnc'), field('ProxyUsername') + field('ProxyHost')) ?? '';
  const hasProxy = PROXIES.has(field('ProxyMethod')) && proxy.isValid;
  const losses = [
    kind === '0' && 'It used SCP, and Wherry uses SFTP.',
    password === null && 'The password is locked by WinSCP’s master password, or damaged, so Wherry will ask for it.',
    Number(field('ProxyMethod')) > 0 && !hasProxy && 'The proxy is left out: Wherry takes SOCKS5 and HTTP proxies.',
    field('Tunnel') === '1' && 'The SSH tunnel is left out. Give the host a ProxyJump line in ~/.ssh/config.',
  ];
  return {
    name,
    folders,
    protocol,
    host: field('HostName'),
    port: field('PortNumber'),
    user: field('UserName'),
    password: password ?? '',
    path: field('RemoteDirectory'),
    localFolder: field('LocalDirectory'),
    note: field('Note'),
    identity: field('PublicKeyFile'),
    timeout: field('Timeout'),
    isActiveMode: field('FtpPasvMode') === '0',
    proxy: hasProxy ? proxy.href : '',
    losses: losses.filter((loss) => loss !== false),
  };
}

export function isWinScp(text: string): boolean {
  return /^[ \t]*\[[ \t]*(Sessions|Configuration)[\\\]]/im.test(text);
}

export function readWinScp(text: string, decodeLegacy: (bytes: Buffer) => string): (Entry | Unusable)[] {
  const sessions: [path: string, section: Map<string, string>][] = [];
  let section: Map<string, string> | null = null;
  for (const line of text.split('\n').map((raw) => raw.trim())) {
    const equals = line.indexOf('=');
    if (line.startsWith('[')) {
      const path = /^\[\s*Sessions\\(.+)\]/i.exec(line)?.[1];
      section = new Map();
      if (path !== undefined) sessions.push([unescapeValue(path, decodeLegacy), section]);
    } else if (equals > 0) {
      const value = line.slice(equals + 1).trim();
      const key = line.slice(0, equals).trim();
      section?.set(key.toLowerCase(), unescapeValue(value.replace(/^"(.*)"$/, '$1'), decodeLegacy));
    }
  }
  return sessions.filter(([path]) => path !== 'Default Settings').map(([path, values]) => readSession(path, values));
}
