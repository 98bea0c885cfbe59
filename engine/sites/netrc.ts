import { homedir } from 'node:os';
import { join } from 'node:path';
import { describeError, toWherryError } from '../../shared/errors.ts';
import { SITE_PROTOCOLS } from '../../shared/site-protocols.ts';
import type { Url } from '../../shared/url.ts';
import type { Login } from '../protocols/site-login.ts';
import { readIfPresent } from '../storage/private-files.ts';
import { decodeUserText } from '../storage/user-text.ts';

export interface NetrcEntry {
  /** Null for the `default` entry. */
  machine: string | null;
  user: string;
  password: string | null;
}

const ESCAPES: Readonly<Record<string, string>> = { n: '\n', r: '\r', t: '\t' };

/** Quoted values are read as curl reads them. A `#` starts a comment only where a keyword is due. */
export function parseNetrc(text: string): NetrcEntry[] {
  const entries: NetrcEntry[] = [];
  const word = /"((?:[^"\\\n]|\\.)*)"|\S+/g;
  const next = (): string | null => {
    const match = word.exec(text);
    if (!match) word.lastIndex = text.length;
    return match && (match[1]?.replace(/\\(.)/g, (_, letter: string) => ESCAPES[letter] ?? letter) ?? match[0]);
  };
  const skipTo = (end: RegExp): void => {
    end.lastIndex = word.lastIndex;
    word.lastIndex = end.exec(text)?.index ?? text.length;
  };
  for (let keyword = next()?.toLowerCase(); keyword !== undefined; keyword = next()?.toLowerCase()) {
    const entry = entries.at(-1);
    if (keyword.startsWith('#')) skipTo(/\n/g);
    else if (keyword === 'macdef') skipTo(/\n[ \t]*\n/g);
    else if (keyword === 'default') entries.push({ machine: null, user: '', password: null });
    else if (keyword === 'machine') entries.push({ machine: next()?.toLowerCase() ?? '', user: '', password: null });
    else if (entry && (keyword === 'login' || keyword === 'user')) entry.user = next() ?? '';
    else if (entry && keyword === 'password') entry.password = next();
    else if (keyword === 'account') next();
  }
  return entries;
}

/** `default` is for FTP alone, or its password would go to any web site that asked for one. */
export function netrcLogin(entries: readonly NetrcEntry[], site: Url): Login | null {
  const fitting = entries.filter(({ user }) => !site.hasUser || user === '' || user === site.user);
  const find = (name: string | null): NetrcEntry | undefined => fitting.find(({ machine }) => machine === name);
  const isFtp = SITE_PROTOCOLS.get(site.protocol)?.family === 'ftp';
  const entry = find(`${site.host}:${site.port}`) ?? find(site.host) ?? (isFtp ? find(null) : undefined);
  return entry ? { user: site.user || entry.user, password: entry.password } : null;
}

async function readNetrc(): Promise<NetrcEntry[]> {
  const { NETRC } = process.env;
  for (const path of NETRC ? [NETRC] : [join(homedir(), '.netrc'), join(homedir(), '_netrc')]) {
    const bytes = await readIfPresent(path);
    if (bytes) return parseNetrc((await decodeUserText(bytes)).text);
  }
  return [];
}

/** A file that cannot be read is told, and gives no login. */
export async function findNetrcLogin(site: Url, onNotice: (message: string) => void): Promise<Login | null> {
  try {
    return netrcLogin(await readNetrc(), site);
  } catch (thrown) {
    onNotice(`The netrc file could not be read. ${describeError(toWherryError(thrown))}`);
    return null;
  }
}
