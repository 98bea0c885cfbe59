import { WherryError } from '../../shared/errors.ts';
import { displayName, windowsNameProblem } from '../../shared/names.ts';
import type { ConflictChoice } from '../../shared/questions.ts';
import type { Url } from '../../shared/url.ts';
import { opensAsFolder, type UrlInfo } from '../../shared/url-info.ts';
import { isOtherSpelling } from '../operations/rename.ts';
import type { Conflict, ConflictAnswers } from './conflict-answers.ts';
import { type CopyContext, withExactTime } from './file-copy.ts';
import { nameForWindows, numberedName } from './free-name.ts';
import type { NameClaim, TargetFolder } from './target-folder.ts';

/** A file or folder on its way into a target folder. */
export interface Arrival {
  readonly source: Url;
  readonly info: UrlInfo;
  readonly folder: TargetFolder;
  readonly name: string;
  /** The user named this target, so a link to a folder counts as that folder. */
  readonly isNamed: boolean;
  /** Whether the job already has leave to replace what it finds. */
  readonly mayReplace: (found: UrlInfo) => boolean | Promise<boolean>;
  /** Wraps a wait that may be long, so that other files can go on. */
  readonly wait: <Value>(waiting: Promise<Value>, isAsking: boolean) => Promise<Value>;
  /** Wraps each look at a server, to retry it. */
  readonly attempt: <Value>(look: () => Value | PromiseLike<Value>) => Promise<Value>;
  /** The caller settles these when it has finished with the target. */
  readonly claims: NameClaim[];
}

export interface Place {
  readonly target: Url;
  /** What a file replaces, or a folder merges into. */
  readonly existing: UrlInfo | null;
}

type Obstacle = Pick<Conflict, 'reason' | 'explanation' | 'choices' | 'target'>;

/** Some web servers answer for every name. */
const MOST_NUMBERED = 1000;
const SKIP_OR_RENAME: ConflictChoice[] = ['skip', 'rename'];

/** Finds where an arrival goes. Null means that it is skipped. */
export async function findPlace(
  context: CopyContext,
  answers: ConflictAnswers,
  arrival: Arrival,
): Promise<Place | null> {
  const { source, info, folder, name, attempt } = arrival;
  const target = folder.url.child(name);
  const found = await inspect(context, answers, arrival, target);
  if (!('reason' in found)) return found;

  const free = (): Promise<string> => attempt(() => freeName(arrival, found.reason === 'badName'));
  let choice = answers.known(found);
  if (!choice) {
    const urls = { sourceUrl: source.safeHref, targetUrl: target.safeHref };
    const question = { ...found, ...urls, source: info, newName: await free() };
    choice = await arrival.wait(answers.ask(question, context.signal), true);
  }
  if (choice === 'rename')
    return findPlace(context, answers, { ...arrival, name: await free(), mayReplace: () => false });
  if (choice === 'fail') {
    const code = found.reason === 'badName' ? 'invalidName' : 'alreadyExists';
    throw new WherryError(code, { url: target, message: `${found.explanation} It was left as it is.` });
  }
  if (choice === 'skip' || !found.target) return null;
  if (choice === 'newer' && !(await attempt(() => isNewer(context, arrival, target, found.target as UrlInfo))))
    return null;
  return replacing(context, target, found.target);
}

async function inspect(
  context: CopyContext,
  answers: ConflictAnswers,
  arrival: Arrival,
  target: Url,
): Promise<Place | Obstacle> {
  const { session, signal, isMove } = context;
  const { source, info, folder, name, attempt } = arrival;
  const isFolder = info.type === 'directory';
  const badName = session.facts(target).names === 'windows' ? windowsNameProblem(name) : null;
  if (badName) return { reason: 'badName', explanation: badName, choices: SKIP_OR_RENAME, target: null };

  const claim = folder.claim(name, isFolder);
  arrival.claims.push(claim);
  if (claim.previous) await arrival.wait(claim.previous.settled(), false);
  const existing = await attempt(() => (claim.previous ? folder.look(name) : folder.find(name)));
  if (!existing) return { target, existing };

  if (isMove && source.origin === target.origin && source.baseName !== name) {
    if (await attempt(() => isOtherSpelling(session, source, target, { signal }))) return { target, existing: null };
  }
  const isSameInode = info.identity !== null && info.identity === existing.identity;
  if (source.origin === target.origin && (isSameInode || (source.contains(target) && target.contains(source)))) {
    const duplicate = { reason: 'exists', explanation: '', choices: SKIP_OR_RENAME, target: existing } as const;
    if (!isMove && answers.known(duplicate) === 'rename') return duplicate;
    throw new WherryError('sameFile', { url: source });
  }
  for (let other = claim.previous; other; other = other.previous) {
    const otherName = other.name;
    if (isFolder && other.isFolder && otherName === name) continue;
    if (await attempt(() => folder.isFoldedOnto(name, otherName))) return folded(name, otherName, existing, false);
  }
  if (isFolder) {
    const mayBeFolder = existing.type === 'link' && existing.targetType !== 'file' && arrival.isNamed;
    if (existing.type === 'directory' || mayBeFolder) return { target, existing };
    const message = `A ${existing.type === 'link' ? 'link' : 'file'} has this folder’s name. Rename one of them.`;
    throw new WherryError('notADirectory', { url: target, message });
  }
  if (existing.type === 'directory' || (opensAsFolder(existing) && info.type !== 'link')) {
    throw new WherryError('isADirectory', {
      url: target,
      message: 'A folder has this file’s name. Rename one of them.',
    });
  }
  if (existing.type === 'special' || existing.targetType === 'special') {
    const message = 'A device, socket or FIFO has this name, and Wherry does not replace those.';
    throw new WherryError('alreadyExists', { url: target, message });
  }
  const spelling = claim.previous ? null : await attempt(() => folder.otherSpelling(name));
  if (spelling !== null) return folded(name, spelling, existing, true);
  if (await arrival.mayReplace(existing)) return replacing(context, target, existing);
  const explanation = `“${displayName(name)}” already exists.`;
  return { reason: 'exists', explanation, choices: ['overwrite', 'skip', 'rename', 'newer'], target: existing };
}

function folded(name: string, other: string, existing: UrlInfo, mayOverwrite: boolean): Obstacle {
  const explanation =
    name === other
      ? `Two of the sources are named “${displayName(name)}”.`
      : `The target takes “${displayName(name)}” and “${displayName(other)}” for the same name.`;
  const choices: ConflictChoice[] = mayOverwrite ? ['overwrite', ...SKIP_OR_RENAME] : SKIP_OR_RENAME;
  return { reason: 'folded', explanation, choices, target: existing };
}

/** A rename would replace a read-only file without complaint. Servers' listings too often invent their permissions. */
function replacing({ session }: CopyContext, target: Url, existing: UrlInfo): Place {
  if (!session.facts(target).isLocal || ((existing.permissions ?? 0o200) & 0o222) !== 0) return { target, existing };
  const message = 'The existing file is read-only. Make it writable, or delete it, and try again.';
  throw new WherryError('permissionDenied', { url: target, message });
}

async function freeName({ folder, name, info }: Arrival, isBad: boolean): Promise<string> {
  const base = isBad ? nameForWindows(name) : name;
  for (let number = isBad ? 1 : 2; number <= MOST_NUMBERED; number++) {
    const candidate = number === 1 ? base : numberedName(base, number, info.type === 'directory');
    if (!folder.isClaimed(candidate) && !(await folder.find(candidate)) && !folder.isClaimed(candidate))
      return candidate;
  }
  const message = `No free name was found among ${MOST_NUMBERED} numbered ones. Give the copy another name.`;
  throw new WherryError('limitExceeded', { url: folder.url.child(name), message });
}

async function isNewer(context: CopyContext, arrival: Arrival, target: Url, existing: UrlInfo): Promise<boolean> {
  const exact = (url: Url, listed: UrlInfo): Promise<UrlInfo> => withExactTime(context, url, listed);
  const [from, to] = await Promise.all([exact(arrival.source, arrival.info), exact(target, existing)]);
  if (from.modified !== null && to.modified !== null) {
    return from.modified - to.modified >= Math.max(from.timePrecision, to.timePrecision);
  }
  context.note('Files whose times are not known were skipped, since neither could be told to be newer.');
  return false;
}
