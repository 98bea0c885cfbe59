import { decodeComponent, encodeLoosely } from './percent-encoding.ts';

export interface UrlParts {
  protocol: string;
  user: string;
  password: string;
  host: string;
  port: number | null;
  /** Decoded. */
  path: string;
  query: string;
  ref: string;
}

export const NO_PARTS: Readonly<UrlParts> = {
  protocol: '',
  user: '',
  password: '',
  host: '',
  port: null,
  path: '',
  query: '',
  ref: '',
};

export const EMPTY_ADDRESS = 'The address is empty.';

/** Two letters at least, so that `C:` is a drive. */
const SCHEME = /^([a-z][a-z0-9+.-]+):/i;
const WINDOWS_DRIVE = /^[a-z]:([\\/]|$)/i;
const HOST_AND_PORT = /^(?:\[([^\]]*)\]|([^:]*))(?::(.*))?$/s;

export function isWindowsPath(text: string): boolean {
  return WINDOWS_DRIVE.test(text) || text.startsWith('\\\\');
}

/** A drive's root, or a share's. Windows has no folder above either, although their URLs have a path left. */
export function isWindowsRoot({ protocol, host, path }: Pick<UrlParts, 'protocol' | 'host' | 'path'>): boolean {
  return protocol === 'file' && (host === '' ? /^\/[a-z]:\/?$/i : /^\/[^/]+\/?$/).test(path);
}

export function hasScheme(text: string): boolean {
  return SCHEME.test(text);
}

export function hostProblem(host: string): string | null {
  const isValid = host.includes(':')
    ? /^[0-9a-f:.]+(%[\w.-]+)?$/i.test(host)
    : !/[^!-\uffff]|[/\\?#@[\]<>%|^"]/.test(host);
  return isValid ? null : 'The host name holds a character that no host can have.';
}

/** A bare path is taken letter for letter: `#`, `?` and `%` are part of its names. */
function parseBarePath(text: string): UrlParts {
  const local = { ...NO_PARTS, protocol: 'file' };
  if (!isWindowsPath(text)) return { ...local, path: text };
  const path = text.replaceAll('\\', '/').replace(/^\/\/\?\/(UNC\/)?/, (_, share) => (share ? '//' : ''));
  if (WINDOWS_DRIVE.test(path)) return { ...local, path: `/${path.length === 2 ? `${path}/` : path}` };
  const [, , host = '', ...rest] = path.split('/');
  return { ...local, host: host.toLowerCase(), path: `/${rest.join('/')}` };
}

/** Where the login ends. People paste passwords with a raw `@`, `#`, `?` or `/`, so that is not always at the first. */
function loginEnd(text: string): number {
  const authority = /^[^/?#]*/.exec(text)?.[0] ?? '';
  const at = authority.lastIndexOf('@');
  const afterLogin = authority.slice(at + 1);
  const isHost = /^(\[.*\]|[^:]*)(:\d*)?$/.test(afterLogin);
  const stopsAtSlash = text[authority.length] === '/' || authority.length === text.length;
  if (isHost && (stopsAtSlash || !authority.includes(':') || authority.startsWith('['))) return at;
  const later = text.indexOf('@', authority.length);
  // After what can be a host, a path or a query with a value is likelier than the rest of a password.
  if (later < 0 || (isHost && /\/|^\?.*=/s.test(text.slice(authority.length, later)))) return at;
  const slash = text.indexOf('/', later);
  return text.lastIndexOf('@', slash < 0 ? text.length : slash);
}

/** Reads a path, query and reference. */
export function parseTail(text: string): Pick<UrlParts, 'path' | 'query' | 'ref'> {
  const [, path = '', query = '', ref = ''] = /^([^?#]*)(?:\?([^#]*))?(?:#(.*))?$/s.exec(text) ?? [];
  return { path: decodeComponent(path), query: encodeLoosely(query), ref: encodeLoosely(ref) };
}

/** Returns the parts, or a sentence that names what is wrong. The sentence never quotes the text: it may hold a password. */
export function parseUrl(input: string): UrlParts | string {
  const text = input.trim();
  if (text === '') return EMPTY_ADDRESS;
  const scheme = SCHEME.exec(text) ?? /^([a-z]):(?![\\/]|$)/i.exec(text);
  if (!scheme) {
    if (/^[^/]*:\/\//.test(text) && !WINDOWS_DRIVE.test(text))
      return 'The address needs a protocol, such as ftp, before “://”.';
    // Spaces around a path are from pasting; a space at its end alone belongs to the name.
    return parseBarePath(/^\s+([/~]|[a-z]:[\\/]|\\\\)/i.test(input) ? text : input);
  }
  const protocol = (scheme[1] ?? '').toLowerCase();
  let rest = text.slice(scheme[0].length);
  if (protocol === 'file') rest = rest.replace(/^\/{0,2}(?=[a-z]:[\\/])/i, '/');
  if (!rest.startsWith('//')) return { ...NO_PARTS, protocol, ...parseTail(rest) };

  rest = rest.slice(2);
  const at = loginEnd(rest);
  const [user = '', ...password] = rest.slice(0, Math.max(at, 0)).split(':');
  const authority = /^[^/?#]*/.exec(rest.slice(at + 1))?.[0] ?? '';
  const [, bracketed, plain, port = ''] = HOST_AND_PORT.exec(authority) ?? [];
  if (plain?.startsWith('[')) return 'The IPv6 address lacks its closing bracket.';
  if (/^[0-9a-f]*(:[0-9a-f]*){2,}$/i.test(authority)) return 'An IPv6 address goes in brackets, as in [::1].';
  if (!/^\d*$/.test(port) || Number(port) > 65535) return 'The port must be a number from 0 to 65535.';
  const host = (bracketed?.replace('%25', '%') ?? decodeComponent(plain ?? '')).toLowerCase();
  if (host === '' && protocol !== 'file') return 'The address names no host.';
  return (
    hostProblem(host) ?? {
      protocol,
      user: decodeComponent(user),
      password: decodeComponent(password.join(':')),
      host: protocol === 'file' && host === 'localhost' ? '' : host,
      port: port === '' ? null : Number(port),
      ...parseTail(rest.slice(at + 1 + authority.length)),
    }
  );
}

/** Resolves `.` and `..`, and drops doubled slashes. A final slash stays. */
export function cleanPath(path: string): string {
  const mayNeedIt = path.startsWith('.') || path.includes('/.') || path.includes('//');
  if (!mayNeedIt || !/\/\/|(^|\/)\.\.?(\/|$)/.test(path)) return path;
  const isAbsolute = path.startsWith('/');
  const names: string[] = [];
  for (const name of path.split('/')) {
    if (name === '..' && names.length > 0 && names.at(-1) !== '..') names.pop();
    else if (name !== '' && name !== '.' && !(name === '..' && isAbsolute)) names.push(name);
  }
  const ending = names.length > 0 && /\/\.{0,2}$/.test(path) ? '/' : '';
  return `${isAbsolute ? '/' : ''}${names.join('/')}${ending}` || '.';
}

/** Says what is wrong with the parts that name a site, or null. */
export function siteProblem({ protocol, host, port }: UrlParts): string | null {
  if (!/^[a-z][a-z0-9+.-]*$/.test(protocol)) return 'The protocol holds a character that no protocol can have.';
  if (port !== null && !(Number.isInteger(port) && port >= 0 && port <= 65535)) {
    return 'The port must be a number from 0 to 65535.';
  }
  return hostProblem(host);
}
