import { readdir } from 'node:fs/promises';
import { basename, dirname, isAbsolute, join } from 'node:path';
import { WherryError } from '../../../../shared/errors.ts';
import { matchesWildcards } from '../../../../shared/wildcards.ts';
import { isSystemError } from '../../../storage/private-files.ts';
import { expandHome, inSshFolder, readUserFile } from './user-files.ts';

/*
 * The ssh-config package is not used: it knows no Include, misreads keywords in lower case, and runs programs that the
 * file names.
 */
const KEYWORDS = [
  'host',
  'match',
  'include',
  'hostname',
  'user',
  'port',
  'identityfile',
  'identitiesonly',
  'identityagent',
  'proxyjump',
  'proxycommand',
  'hostkeyalias',
  'userknownhostsfile',
] as const;
const MOST_INCLUDED_FILES = 1000;
const MOST_INCLUDE_DEPTH = 16;

export type Keyword = (typeof KEYWORDS)[number];

export interface Directive {
  readonly keyword: Keyword;
  readonly values: readonly [string, ...string[]];
  /** The file and line, for messages. */
  readonly place: string;
  /** For `include`: the directives of each file that it names. */
  readonly included?: readonly SshConfig[];
}

export type SshConfig = readonly Directive[];

export function configError(place: string, problem: string): WherryError {
  return new WherryError('invalidArgument', { message: `${place}: ${problem}` });
}

function splitValues(text: string, place: string): string[] {
  const values: string[] = [];
  for (const [word] of text.matchAll(/(?:\\["' ]|"[^"]*"|'[^']*'|\S)+/g)) {
    if (word.startsWith('#')) break;
    values.push(
      word.replace(/\\(["' ])|"([^"]*)"|'([^']*)'|["“”]/g, (_, escaped?: string, double?: string, single?: string) => {
        const part = escaped ?? double ?? single;
        if (part === undefined) throw configError(place, 'a quotation mark is not closed, or is not a straight one.');
        return part;
      }),
    );
  }
  return values;
}

/** Keeps the keywords that Wherry follows. The other lines are OpenSSH's business, whatever they hold. */
export function parseSshConfig(text: string, file: string): Directive[] {
  return text.split('\n').flatMap((line, index) => {
    const [start = '', word = ''] = /^(\w+)(?:\s*=\s*|\s+|$)/.exec(line.trim()) ?? [];
    const keyword = KEYWORDS.find((known) => known === word.toLowerCase());
    if (!keyword) return [];
    const place = `${file}, line ${index + 1}`;
    const rest = line.trim().slice(start.length);
    const [first, ...others] = keyword === 'proxycommand' ? [rest] : splitValues(rest, place);
    if (!first) throw configError(place, `${word} has no value.`);
    return { keyword, values: [first, ...others], place };
  });
}

async function expandWildcards(path: string): Promise<string[]> {
  if (!/[*?]/.test(path) || dirname(path) === path) return [path];
  const pattern = basename(path).toLowerCase();
  const found: string[] = [];
  for (const folder of await expandWildcards(dirname(path))) {
    const names = await readdir(folder).catch((thrown: unknown) => {
      if (!isSystemError(thrown, 'ENOENT', 'ENOTDIR', 'EACCES')) throw thrown;
      return [];
    });
    const visible = names.filter((name) => pattern.startsWith('.') || !name.startsWith('.')).sort();
    for (const name of visible) if (matchesWildcards(pattern, name.toLowerCase())) found.push(join(folder, name));
  }
  return found;
}

/** Reads a file with all that it includes. A missing one is empty. */
export async function loadSshConfig(
  file: string = inSshFolder('config'),
  legacyCharset: string | null = null,
): Promise<SshConfig> {
  let count = 0;
  const load = async (path: string, depth: number): Promise<SshConfig> => {
    const directives = parseSshConfig((await readUserFile(path, legacyCharset)) ?? '', path);
    for (const [index, directive] of directives.entries()) {
      if (directive.keyword !== 'include') continue;
      const included: SshConfig[] = [];
      for (const value of directive.values.map(expandHome)) {
        for (const name of await expandWildcards(isAbsolute(value) ? value : join(dirname(file), value))) {
          if (depth >= MOST_INCLUDE_DEPTH || ++count > MOST_INCLUDED_FILES) {
            throw configError(directive.place, 'too many files are included. Does one include itself?');
          }
          included.push(await load(name, depth + 1));
        }
      }
      directives[index] = { ...directive, included };
    }
    return directives;
  };
  return load(file, 0);
}

/** The names after `Host` that stand for one machine, each once, in the order of the file. */
export function hostAliases(config: SshConfig): string[] {
  const names = config.flatMap(({ keyword, values, included = [] }) =>
    keyword === 'host' ? values.filter((name) => !/[*?!]/.test(name)) : included.flatMap(hostAliases),
  );
  return [...new Set(names)];
}
