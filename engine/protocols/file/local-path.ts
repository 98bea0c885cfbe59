import { homedir } from 'node:os';
import { WherryError } from '../../../shared/errors.ts';
import { hasRawBytes, nameToBytes, windowsNameProblem } from '../../../shared/names.ts';
import { Url, type UrlLike } from '../../../shared/url.ts';
import { cleanPath, isWindowsRoot } from '../../../shared/url-parser.ts';

/** The machine whose paths are meant. Tests give another than the one they run on. */
export interface PathRules {
  readonly isWindows: boolean;
  readonly home: () => string;
  readonly current: () => string;
}

const THIS_MACHINE: PathRules = { isWindows: process.platform === 'win32', home: homedir, current: process.cwd };

/** Resolves `~` and a relative local path. Any other URL comes back as it is. */
export function absoluteUrl(given: UrlLike, rules: PathRules = THIS_MACHINE): Url {
  const url = new Url(given);
  if (!url.isLocalFile || url.hasHost) return url;
  const path = rules.isWindows ? url.rawPath.replaceAll('\\', '/') : url.rawPath;
  // On Windows, `..` never leads above the drive.
  const drive = rules.isWindows ? /^\/[a-z]:(?=\/)/i.exec(path)?.[0] : undefined;
  if (drive) return Object.assign(url, { path: drive + cleanPath(path.slice(drive.length)) });
  if (path.startsWith('/')) return Object.assign(url, { path });
  const isFromHome = /^~(\/|$)/.test(path);
  const base = urlOfPath(isFromHome ? rules.home() : rules.current());
  base.addPath(isFromHome ? path.slice(1) : path);
  return base;
}

/** For an absolute path of this machine. */
export function urlOfPath(path: string): Url {
  return path.startsWith('/') ? Object.assign(new Url('/'), { path }) : new Url(path);
}

/** What the file system calls take: bytes where a name is not valid UTF-8. */
export function localPath(given: Url, rules: PathRules = THIS_MACHINE): string | Buffer {
  const url = given.rawPath.startsWith('/') ? given : absoluteUrl(given, rules);
  // A final slash would make the system follow a link that is to be renamed or deleted.
  const path = url.path.replace(/([^:])\/$/, '$1');
  if (rules.isWindows) {
    const start = url.hasHost ? `//${url.host}${path}` : path.replace(/^\/([a-z]:)\/?/i, '$1/');
    return start.replaceAll('/', '\\');
  }
  if (!url.hasHost) return systemBytes(path);
  throw new WherryError('unsupported', { message: 'A file URL can name another host only on Windows.' });
}

/** For something that is to be made. Windows would take `a:b` for a hidden stream of `a`, and say nothing. */
export function newLocalPath(url: Url, rules: PathRules = THIS_MACHINE): string | Buffer {
  const message = rules.isWindows && !isWindowsRoot(url) ? windowsNameProblem(url.baseName) : null;
  if (message) throw new WherryError('invalidName', { message });
  return localPath(url, rules);
}

export function systemBytes(text: string): string | Buffer {
  return hasRawBytes(text) ? Buffer.from(nameToBytes(text)) : text;
}
