import { setMaxListeners } from 'node:events';
import { hasCode, toWherryError, WherryError } from '../../shared/errors.ts';
import type { Url } from '../../shared/url.ts';
import { type ListingProblem, UrlInfo } from '../../shared/url-info.ts';
import { cleanPath } from '../../shared/url-parser.ts';
import { MAX_FOLDER_DEPTH } from '../protocols/limits.ts';
import type { Session } from './session.ts';

/** One folder's listing. A folder always comes after the one that holds it. */
export interface WalkedFolder {
  readonly url: Url;
  /** From the root, with slashes; empty for the root. */
  readonly path: string;
  /** With `followLinks`, a link is given as what it leads to. It stays a link if it is broken or would lead round in a loop. */
  readonly children: readonly UrlInfo[];
  readonly problems: readonly ListingProblem[];
  readonly error: WherryError | null;
  /** The names of the children that are links and were followed. */
  readonly followed: ReadonlySet<string>;
}

export interface WalkEntry {
  readonly url: Url;
  readonly path: string;
  readonly info: UrlInfo;
}

export interface WalkOptions {
  readonly signal?: AbortSignal;
  /** `unreadable` follows only those whose listing does not say where they point. */
  readonly followLinks?: boolean | 'unreadable';
  readonly exactTimes?: boolean;
  /** Says whether to go into a folder. */
  readonly enter?: (entry: WalkEntry) => boolean | Promise<boolean>;
  /** Wraps the reading of each folder, to retry it or hold it back. */
  readonly attempt?: <Result>(read: (signal: AbortSignal) => Promise<Result>) => Promise<Result>;
}

/** A folder that is to be listed, with the way that led to it. */
export interface Visit {
  readonly url: Url;
  readonly path: string;
  readonly depth: number;
  /** Where it is with the links on the way resolved, as far as their text tells. */
  readonly realPath: string;
  readonly identity: string | null;
  readonly parent: Visit | null;
}

const MOST_AT_ONCE = 64;
const MOST_LOCAL_AT_ONCE = 4;

/** Lists `root` and every folder below it, several at once. It reads ahead only while the consumer keeps up. */
export async function* walk(
  session: Session,
  root: Url,
  options: WalkOptions = {},
): AsyncGenerator<WalkedFolder, void> {
  const controller = new AbortController();
  const abort = (): void => controller.abort(new WherryError('stopped', { url: root }));
  setMaxListeners(0, controller.signal);
  options.signal?.addEventListener('abort', abort);
  if (options.signal?.aborted) abort();

  const pending: Visit[] = [rootVisit(root)];
  const ready: Visited[] = [];
  let running = 0;
  let wake = (): void => {};
  try {
    while (pending.length + running + ready.length > 0) {
      while (running + ready.length < widthFor(session, root)) {
        const visit = pending.pop();
        if (!visit) break;
        running++;
        void read(session, visit, options, controller.signal).then((visited) => {
          running--;
          ready.push(visited);
          wake();
        });
      }
      const visited = ready.shift();
      controller.signal.throwIfAborted();
      if (!visited) {
        await new Promise<void>((resolve) => {
          wake = resolve;
        });
        continue;
      }
      for (const visit of visited.next.reverse()) pending.push(visit);
      yield visited.folder;
    }
  } finally {
    options.signal?.removeEventListener('abort', abort);
    abort();
  }
}

export function rootVisit(url: Url): Visit {
  return { url, path: '', depth: 0, realPath: url.path, identity: null, parent: null };
}

export function childVisit(parent: Visit, info: UrlInfo): Visit {
  return {
    url: parent.url.child(info.name),
    path: parent.path ? `${parent.path}/${info.name}` : info.name,
    depth: parent.depth + 1,
    realPath: realPathOf(parent, info),
    identity: info.identity,
    parent,
  };
}

/** One step of a walk, for a caller that chooses its own way. */
export async function readFolder(
  session: Session,
  visit: Visit,
  options: Omit<WalkOptions, 'enter'> & { readonly signal: AbortSignal },
): Promise<WalkedFolder> {
  return (await read(session, visit, { ...options, enter: () => false }, options.signal)).folder;
}

/** How many folders of this site are worth listing at once. */
export function widthFor(session: Session, root: Url): number {
  if (session.facts(root).isLocal || session.supportedOperations(root).length === 0) return MOST_LOCAL_AT_ONCE;
  return Math.min(MOST_AT_ONCE, session.pool(root).capacity);
}

interface Visited {
  readonly folder: WalkedFolder;
  readonly next: Visit[];
}

async function read(session: Session, visit: Visit, options: WalkOptions, signal: AbortSignal): Promise<Visited> {
  const { url, path, depth } = visit;
  const followed = new Set<string>();
  const list = async (listSignal: AbortSignal): Promise<Pick<WalkedFolder, 'children' | 'problems'>> => {
    if (depth > MAX_FOLDER_DEPTH) {
      const message = `Folders are nested more than ${MAX_FOLDER_DEPTH} deep here. The server may have a loop of links.`;
      throw new WherryError('limitExceeded', { message });
    }
    const listing = session.run('listChildren', url, { exactTimes: options.exactTimes }, { signal: listSignal });
    const children = await listing;
    for (const [index, child] of options.followLinks ? children.entries() : []) {
      const isFollowed = child.type === 'link' && (options.followLinks === true || child.target === null);
      const resolved = isFollowed ? await follow(session, visit, child, listSignal) : null;
      if (!resolved) continue;
      children[index] = resolved;
      followed.add(child.name);
    }
    return { children, problems: listing.problems };
  };
  try {
    const { children, problems } = await (options.attempt ? options.attempt(list) : list(signal));
    const next: Visit[] = [];
    for (const info of children) {
      if (info.type !== 'directory') continue;
      const child = childVisit(visit, info);
      if (!options.enter || (await options.enter({ url: child.url, path: child.path, info }))) next.push(child);
    }
    return { folder: { url, path, children, problems, error: null, followed }, next };
  } catch (thrown) {
    return { folder: { url, path, children: [], problems: [], error: toWherryError(thrown, url), followed }, next: [] };
  }
}

function realPathOf(parent: Visit, { name, target }: UrlInfo): string {
  const step = target ?? name;
  return cleanPath(step.startsWith('/') ? step : `${parent.realPath}/${step}`);
}

async function follow(session: Session, parent: Visit, link: UrlInfo, signal: AbortSignal): Promise<UrlInfo | null> {
  let info: UrlInfo;
  try {
    info = await session.run('stat', parent.url.child(link.name), { follow: true }, { signal });
  } catch (thrown) {
    if (hasCode(thrown, 'notFound', 'notADirectory', 'permissionDenied', 'failed')) return null;
    throw thrown;
  }
  if (info.type === 'link') return null;
  const resolved = new UrlInfo({ ...info, name: link.name, target: link.target });
  if (info.type !== 'directory') return resolved;
  const real = cleanPath(`${realPathOf(parent, resolved)}/`);
  for (let above: Visit | null = parent; above; above = above.parent) {
    const isSame = info.identity !== null && info.identity === above.identity;
    if (isSame || `${above.realPath}/`.startsWith(real)) return null;
  }
  return resolved;
}
