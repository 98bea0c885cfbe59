import { hasCode, WherryError } from '../../../shared/errors.ts';
import { foldName } from '../../../shared/names.ts';
import { UrlInfo } from '../../../shared/url-info.ts';
import type { Connection } from './connection.ts';
import { askFacts, type FileFacts, factsIn } from './file-facts.ts';
import { parseFactsLine } from './listing/mlsd.ts';
import { askAbout, askAt, isHome, PATTERN, placeOf, splitPath } from './place.ts';
import { FolderRefusal, mayHideLinks, type OnBatch, readListing, readLongListing, runListing } from './read-listing.ts';
import { isAboutPath, refusal, replyError, statedCause } from './refusal.ts';
import { isSuccess, isUnknownCommand, type Reply } from './reply.ts';
import type { Task } from './task.ts';

interface Probe {
  /** What the path leads to, if the server would enter it or give its size. */
  readonly found: (FileFacts & { readonly type: 'file' | 'directory' }) | null;
  readonly sizeReply: Reply;
}

/** The login folder's `target` is its real path. */
export async function stat(task: Task<'stat'>): Promise<UrlInfo> {
  const { url, request } = task.operation;
  const { home } = task.connection;
  if (!isHome(url)) return statPath(task, task.path, request.follow ?? false);
  return new UrlInfo({ name: url.baseName, type: 'directory', target: home.startsWith('/') ? home : null });
}

export async function statPath(task: Task, path: string, follow: boolean): Promise<UrlInfo> {
  const { connection } = task;
  const { name } = splitPath(path);
  if (path === '/' || path === '/~') return new UrlInfo({ name, type: 'directory' });
  const [described, { found, sizeReply }] = await Promise.all([askMlst(connection, path), probe(connection, path)]);
  // For a link, MLST describes the link (Pure-FTPd), its target (pyftpdlib), or a mixture of the two (ProFTPD).
  const stated = described?.type === 'link' || (found?.size ?? described?.size) !== described?.size ? null : described;
  if (stated?.type === 'file' && stated.permissions !== 0o777 && (follow || !mayHideLinks(task))) return stated;
  const known = stated ?? (found && new UrlInfo({ name, ...found }));
  if (follow && known?.type === 'directory') return known;
  let listed: UrlInfo | null;
  try {
    listed = await findInParent(task, path, known);
  } catch (thrown) {
    if (
      !(thrown instanceof FolderRefusal) &&
      !hasCode(thrown, 'permissionDenied', 'unsupported', 'incompleteListing')
    ) {
      throw thrown;
    }
    return known ?? Promise.reject(await whyUnseen(task, path, thrown, sizeReply));
  }
  if (listed?.type === 'link' && !follow) return new UrlInfo({ ...listed, targetType: found?.type });
  // The mode that came with a link is not its target's.
  if (listed?.type === 'link' && known) return new UrlInfo({ ...known, ...found, permissions: null });
  if (!listed || listed.type === 'link') return known ?? Promise.reject(replyError('notFound', sizeReply));
  if (stated && stated.type === listed.type) return stated;
  if (found?.type !== 'file' || listed.type !== 'file') return listed;
  // A listing shows minutes or days, in a zone that we can only guess.
  const time = found.modified === null ? {} : { modified: found.modified, timePrecision: 1000, timeZoneIsGuess: false };
  return new UrlInfo({ ...listed, name, size: found.size, sizeIsEstimate: false, ...time });
}

/** One round trip. It follows links. */
export async function probe(connection: Connection, path: string): Promise<Probe> {
  const place = placeOf(connection, path);
  const { argument } = place;
  const entering = { verb: 'CWD', argument: argument.endsWith(' ') ? `${argument}/` : argument };
  const replies = (await askAt(connection, place, [...askFacts(argument), entering])) as [Reply, Reply, Reply];
  const [sizeReply, , entered] = replies;
  const facts = factsIn(replies);
  if (isSuccess(entered)) return { found: { ...facts, type: 'directory', size: null }, sizeReply };
  if (entered.code < 500 && entered.code !== 450) throw refusal(entered, path);
  return { found: facts.size === null ? null : { ...facts, type: 'file' }, sizeReply };
}

async function askMlst(connection: Connection, path: string): Promise<UrlInfo | null> {
  if (!connection.server.offers('MLST')) return null;
  const reply = await askAbout(connection, 'MLST', path);
  if (isUnknownCommand(reply)) connection.server.lacks.add('MLST');
  const line = isSuccess(reply) ? reply.text.split('\n')[1]?.replace(/^(250-)? ?/, '') : undefined;
  const entry = line === undefined ? null : parseFactsLine(line);
  return entry && new UrlInfo({ ...entry, name: splitPath(path).name });
}

/** Only a listing tells a link from its target, and a missing name from a protected one. */
async function findInParent(task: Task, path: string, known: UrlInfo | null): Promise<UrlInfo | null> {
  const { parent, name } = splitPath(path);
  const seen = { exact: null as UrlInfo | null, folded: null as UrlInfo | null, others: 0, problems: 0 };
  const folded = foldName(name);
  const look: OnBatch = ({ entries, problems }) => {
    seen.problems += problems.length;
    for (const entry of entries) {
      if (entry.name === name) seen.exact = entry;
      else if (known && foldName(entry.name) === folded) seen.folded = entry;
      else seen.others++;
    }
  };
  // Asking for the one name spares the listing of a large folder.
  const isPlain = !PATTERN.test(name) && !/^[-~ ]|\\/.test(name);
  if (known ? known.type !== 'directory' : isPlain) {
    const { refused } = await runListing(task, parent, 'long', /^[-~ ]/.test(name) ? `./${name}` : name, look, true);
    if (seen.exact && (known || seen.others === 0)) return seen.exact;
    const isMissing = refused ? statedCause(refused, name) === 'notFound' : seen.others + seen.problems === 0;
    // A server may split the argument at spaces, or leave out a dotfile even when it is asked for by name.
    const mayBeMissed = name.startsWith('.') || (/\s/.test(name) && !task.connection.server.offers('SIZE'));
    if (!known && isMissing && !mayBeMissed) return null;
    Object.assign(seen, { exact: null, folded: null, problems: 0 });
  }
  // LIST alone is sure to show links, and where they point.
  const isUnix = task.connection.server.showsLinks || mayHideLinks(task);
  await (isUnix ? readLongListing : readListing)(task, parent, look);
  if (!seen.exact && seen.problems > 0) throw new WherryError('incompleteListing');
  return seen.exact ?? seen.folded;
}

/** The path gave no sign of life, and its folder cannot be listed. */
async function whyUnseen(task: Task, path: string, error: WherryError, sizeReply: Reply): Promise<WherryError> {
  if (error instanceof FolderRefusal) {
    if (!isAboutPath(error.reply)) return error;
    if (error.code === 'notFound' || error.code === 'notADirectory') return replyError('notFound', error.reply);
    const parent = await statPath(task, splitPath(path).parent, true);
    return replyError(parent.type === 'directory' ? 'permissionDenied' : 'notFound', error.reply);
  }
  // A drop box that answers SIZE would have given the size of a file that is there.
  const isMissing = sizeReply.code === 550 && (statedCause(sizeReply, path) ?? 'notFound') === 'notFound';
  return isMissing && task.connection.server.offers('SIZE') ? replyError('notFound', sizeReply) : error;
}
