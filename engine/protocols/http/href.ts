import { decodeComponent } from '../../../shared/percent-encoding.ts';
import { type NameCharset, UTF8_NAMES } from '../name-charset.ts';

/** Decodes one name of a path, once. A `%` that starts no escape stays. */
function decodeName(segment: string, charset: NameCharset): string {
  if (charset === UTF8_NAMES || !segment.includes('%')) return decodeComponent(segment);
  // The second byte of a character may be plain ASCII, and so be left unescaped.
  return segment.replace(/[ -~]+/g, (run) => {
    const bytes = run.replace(/%([0-9a-f]{2})/gi, (_, hex: string) => String.fromCharCode(Number.parseInt(hex, 16)));
    return charset.decode(Buffer.from(bytes, 'latin1'));
  });
}

/** The decoded names of an encoded path. One of them may hold a slash, so they must not be joined again. */
export function pathNames(path: string, charset: NameCharset): string[] {
  return path
    .split('/')
    .filter((segment) => segment !== '')
    .map((segment) => decodeName(segment, charset));
}

/** Resolves a path against a folder's names. `climbs` says that it went up on its way. */
export function resolveNames(
  folder: readonly string[],
  path: string,
  charset: NameCharset,
): { names: string[]; climbs: boolean } {
  const names = path.startsWith('/') ? [] : [...folder];
  let climbs = false;
  for (const name of pathNames(path, charset)) {
    climbs ||= name === '..';
    if (name === '..') names.pop();
    else if (name !== '.') names.push(name);
  }
  return { names, climbs };
}

/** IIS answers with the case that a folder has on disk, not the one that was asked for. */
export function startsWithNames(names: readonly string[], start: readonly string[]): boolean {
  return start.every((name, index) => name === names[index] || name.toLowerCase() === names[index]?.toLowerCase());
}
