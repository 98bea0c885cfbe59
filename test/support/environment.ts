import { join } from 'node:path';

const PERSONAL = /^(WHERRY_|XDG_(CONFIG|DATA|STATE|CACHE)_HOME$|SSH_AUTH_SOCK$|NETRC$|NODE_|ELECTRON_)|_proxy$/i;

export function storedFilesFolder(home: string): string {
  return join(home, '.wherry');
}

/** The environment of a user whose home folder is `home`, with nothing of the real user's settings. */
export function environmentFor(home: string, more: NodeJS.ProcessEnv = {}): Record<string, string> {
  const inherited = Object.entries(process.env).filter(([name]) => !PERSONAL.test(name));
  const own = { HOME: home, USERPROFILE: home, WHERRY_HOME: storedFilesFolder(home) };
  const all = Object.entries({ ...Object.fromEntries(inherited), ...own, ...more });
  return Object.fromEntries(all.filter((entry): entry is [string, string] => entry[1] !== undefined));
}
