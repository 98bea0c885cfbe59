import type { Url } from '../../../shared/url.ts';
import { type Command, checkArgument } from './command.ts';
import type { Connection } from './connection.ts';
import type { Reply } from './reply.ts';

/** How to name a path to the server: enter each of `folders` in turn, and then give `argument`. */
export interface Place {
  readonly folders: readonly string[];
  readonly argument: string;
}

/** Characters that some servers expand in an argument. */
export const PATTERN = /[*?[\]{}]/;

export function isHome({ path }: Url): boolean {
  return path === '' || path === '/~' || path === '/~/';
}

/** Absolute, without a final slash. `/~` stays only where the login folder is not written with slashes (VMS, MVS). */
export function pathOf({ home }: Connection, url: Url): string {
  let path = url.path || '/~';
  checkArgument(path);
  if (home.startsWith('/') && (path === '/~' || path.startsWith('/~/'))) path = home.replace(/\/$/, '') + path.slice(2);
  return (path.endsWith('/') ? path.slice(0, -1) : path) || '/';
}

export function splitPath(path: string): { parent: string; name: string } {
  const slash = path.lastIndexOf('/');
  return { parent: path.slice(0, slash) || '/', name: path.slice(slash + 1) };
}

/** The arguments of the CWD commands that lead into a folder. */
export function stepsInto({ home }: Connection, path: string): string[] {
  const isStepwise = !home.startsWith('/') && `${path}/`.startsWith('/~/');
  if (isStepwise) return [home, ...path.split('/').slice(2)];
  // Some servers cut spaces off the end of a command.
  return [path.endsWith(' ') ? `${path}/` : path];
}

export function placeOf(connection: Connection, path: string): Place {
  const { parent, name } = splitPath(path);
  const folders = stepsInto(connection, parent);
  if (folders[0] === connection.home && !connection.home.startsWith('/')) return { folders, argument: name };
  if (!PATTERN.test(parent)) return { folders: [], argument: path };
  // A bare name could pass for an option, a user's home, or the time of an MDTM that sets one.
  return { folders, argument: /^[-~\s\d]/.test(name) ? `./${name}` : name };
}

export function enter(folders: readonly string[]): Command[] {
  return folders.map((argument) => ({ verb: 'CWD', argument }));
}

/** Sends commands about one place. Where its folder cannot be entered, that refusal answers them all. */
export async function askAt(
  connection: Connection,
  { folders }: Place,
  commands: readonly Command[],
): Promise<Reply[]> {
  const { control } = connection;
  if (folders.length === 0 && !commands.some(({ verb }) => verb === 'CWD')) return control.askAll(commands);
  const release = await connection.takeTurn();
  try {
    const refused = (await control.askAll(enter(folders))).find(({ code }) => code >= 300);
    return refused ? commands.map(() => refused) : control.askAll(commands);
  } finally {
    release();
  }
}

/** One command whose argument is the path. */
export async function askAbout(connection: Connection, verb: string, path: string): Promise<Reply> {
  const place = placeOf(connection, path);
  return (await askAt(connection, place, [{ verb, argument: place.argument }]))[0] as Reply;
}
