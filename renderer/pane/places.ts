import { Url, type UrlLike } from '../../shared/url.ts';
import { isWindowsPath, isWindowsRoot } from '../../shared/url-parser.ts';
import { formatName } from '../format.ts';
import { useWorkspace } from './store.ts';

export interface Crumb {
  readonly url: string;
  readonly name: string;
}

const LOGIN_FOLDER = 'Login folder';

/** The one spelling of a folder's URL: no password, no slash at the end, and `/~` for a login folder. */
export function folderKey(folder: UrlLike): string {
  const url = new Url(folder);
  const key = url.child('-').parent();
  key.query = url.query;
  return key.safeHref;
}

/** Null for a root. */
export function parentFolder(folder: string): string | null {
  const url = new Url(folder);
  if (isWindowsRoot(url)) return null;
  // A path that is not absolute has no root at which going up would end.
  return url.path.startsWith('/') && url.cdUp() ? folderKey(new Url(folder).parent()) : null;
}

/** The folder, and all above it. */
export function lineageOf(folder: string): string[] {
  const parent = parentFolder(folder);
  return parent === null ? [folder] : [folder, ...lineageOf(parent)];
}

/** The folders that lead to `folder`, from the home folder or else from the root. */
export function crumbsOf(folder: string): Crumb[] {
  const trail = lineageOf(folderKey(folder)).reverse();
  const start = Math.max(0, trail.indexOf(useWorkspace.getState().home));
  return trail.slice(start).map((url) => ({ url, name: placeName(url) }));
}

/** "Home", "Downloads", or the host for a site's root. */
export function placeName(folder: string): string {
  const url = new Url(folder);
  if (folderKey(url) === useWorkspace.getState().home) return 'Home';
  if (url.hasHost && url.path === '/~') return LOGIN_FOLDER;
  if (url.baseName !== '') return formatName(url.baseName);
  return url.hasHost ? url.host : 'Computer';
}

/** "ftp.example.org/pub", or "Downloads/releases" below the home folder. */
export function placePath(folder: string): string {
  const crumbs = crumbsOf(folder);
  const url = new Url(folder);
  if (!url.isLocalFile) return crumbs.map(({ name }) => (name === LOGIN_FOLDER ? '~' : name)).join('/');
  if (crumbs[0]?.url !== useWorkspace.getState().home) return url.displayText;
  return crumbs
    .slice(crumbs.length > 1 ? 1 : 0)
    .map(({ name }) => name)
    .join('/');
}

/** Whether two keys may name one folder, given that `/~` stands for a path that only the server knows. */
export function mayBeSameFolder(first: string, second: string): boolean {
  if (first === second) return true;
  if (first.includes('/~') === second.includes('/~')) return false;
  const [relative, absolute] = first.includes('/~')
    ? [new Url(first), new Url(second)]
    : [new Url(second), new Url(first)];
  return relative.origin === absolute.origin && absolute.path.endsWith(relative.path.slice('/~'.length));
}

/** Reads a URL, a path, `~`, or a path from `base`. A web or FTP host may come without its protocol. */
export function parseAddress(address: string, base: string | null): Url {
  const { home } = useWorkspace.getState();
  if (/^~([/\\]|$)/.test(address)) return below(home, address.slice(1));
  if (!Url.isRelativeUrl(address.trim()) || address.includes('://')) return new Url(address);
  const host = /^(www|ftp)\.[^/\s]+\.\w+(\/|$)/.exec(address);
  return host ? new Url(`${host[1] === 'www' ? 'https' : 'ftp'}://${address}`) : below(base ?? home, address);
}

/** Whether a backslash parts names there. Elsewhere it can be a letter of one. */
export function isOnWindows(folder: string): boolean {
  return isWindowsPath(new Url(folder).displayText);
}

function below(folder: string, path: string): Url {
  const url = new Url(folder);
  url.addPath(isOnWindows(folder) ? path.replaceAll('\\', '/') : path);
  return url;
}

/** The address as people read it, where that parses back to the same place. */
export function addressText(href: string): string {
  const url = new Url(href);
  return url.equals(url.displayText) ? url.displayText : url.safeHref;
}

/** Why `url`, which was read from `address`, is no place to open; null if it is one. */
export function addressProblem(address: string, url: Url): string | null {
  const looksLikeServer = /^([^/\\\s]+@[^/\s]+|[\w.-]+:\d+|\d+(\.\d+){3})(\/|$)/.test(address.trim());
  if (looksLikeServer || (url.isValid && !url.hasHost && !url.path.startsWith('/'))) {
    return 'Start a server’s address with its protocol, as in sftp://example.org, and a folder’s with / or ./';
  }
  return url.problem;
}

/** For an address that does not parse, which may hold a password anywhere before its last `@`. */
export function withoutPassword(address: string): string {
  return address.replace(address.includes('://') ? /(:\/\/[^:]*):.*@/ : /^([^:]*):.*@/, '$1@');
}
