import { existsSync, lstatSync, realpathSync } from 'node:fs';
import { isAbsolute } from 'node:path';
import { WherryError } from '../shared/errors.ts';
import { foldName } from '../shared/names.ts';
import { SITE_PROTOCOLS } from '../shared/site-protocols.ts';
import { Url } from '../shared/url.ts';
import { hasScheme, isWindowsRoot } from '../shared/url-parser.ts';

/** A protocol that the user has added may have queries too. */
function hasQueries({ isLocalFile, protocol }: Url): boolean {
  return !isLocalFile && (SITE_PROTOCOLS.get(protocol)?.family ?? 'web') === 'web';
}

function isLocalEntry(path: string): boolean {
  try {
    return !!lstatSync(path);
  } catch {
    return false;
  }
}

/** An address bar forgives what was pasted. An argument means just what it says, and may come from a shell's `*`. */
export function exactAddress(argument: string): string {
  if (argument.includes('://')) return argument.replace(/ +$/, (spaces) => '%20'.repeat(spaces.length));
  const looksOtherwise = !isAbsolute(argument) && /^[~@]|^[^/]*:/.test(argument);
  const isLocal = /^\s/.test(argument) || (looksOtherwise && isLocalEntry(argument));
  if (looksOtherwise && !isLocal) return argument;
  const path = isLocal ? `./${argument}` : argument;
  // After a link, `..` is the folder above where the link leads.
  const [, above, rest = ''] = /^(.*\/\.\.)(\/.*)?$/s.exec(path) ?? [];
  return above && process.platform !== 'win32' && existsSync(above) ? realpathSync.native(above) + rest : path;
}

/** Whether an argument ends in `.` or `..`, and so gives a folder without naming it. */
export function endsInDots(address: string, platform: NodeJS.Platform = process.platform): boolean {
  const isWindowsPath = platform === 'win32' && !address.includes('://');
  return /(^|\/)\.\.?\/*$/.test(isWindowsPath ? address.replaceAll('\\', '/') : address);
}

/** Whether a local folder is a root, the home folder or above it. Windows and macOS take a path in any case. */
export function isHomeOrRoot(url: Url, home: Url, platform: NodeJS.Platform = process.platform): boolean {
  if (platform !== 'win32' && platform !== 'darwin') return url.contains(home);
  const folded = (given: Url): Url => Object.assign(new Url(given), { path: foldName(given.path) });
  return isWindowsRoot(url) || folded(url).contains(folded(home));
}

/** `me@host:file` is how scp and rsync name a remote file. Taken as a local name, it would make an upload seem done. */
export function refuseScpAddress(argument: string): void {
  const [firstName, login] = /^([\w.-]+@[\w.-]+|\d+(?:\.\d+){3}):[^/]*/.exec(argument) ?? [];
  if (!firstName || isLocalEntry(firstName)) return;
  // The rest is not repeated, since it may be a password.
  const message = `For a server, write a URL such as sftp://${login}/~/file. Put ./ before a local name with a colon.`;
  throw new WherryError('invalidUrl', { message });
}

/** A raw `#` or `?` ends a URL's path, so `old/#1` would name all of `old`. */
export function refuseCutPath(address: string, url: Url, takesQuery = hasQueries(url)): void {
  const isUrl = hasScheme(address) && !isLocalEntry(address);
  const has = (mark: string, hasPart: boolean): boolean => hasPart || (isUrl && address.endsWith(mark));
  const mark = has('#', url.hasRef) ? '#' : !takesQuery && has('?', url.hasQuery) ? '?' : null;
  if (!mark) return;
  const message = `A “${mark}” ends the path of a URL. If it is part of a name, write it as ${encodeURIComponent(mark)}.`;
  throw new WherryError('invalidUrl', { message });
}
