import { hasCode, WherryError } from '../../shared/errors.ts';
import type { Url } from '../../shared/url.ts';
import { opensAsFolder, type UrlInfo } from '../../shared/url-info.ts';
import { isWindowsRoot } from '../../shared/url-parser.ts';
import { inParallel } from './in-parallel.ts';
import type { RunOptions, Session } from './session.ts';
import { walk } from './walk.ts';

const REMOVALS_AT_ONCE = 32;

/** Null where nothing has that name. */
export async function statIfPresent(
  session: Session,
  url: Url,
  options: RunOptions & { readonly follow?: boolean },
): Promise<UrlInfo | null> {
  try {
    return await session.run('stat', url, { follow: options.follow }, options);
  } catch (thrown) {
    if (hasCode(thrown, 'notFound')) return null;
    throw thrown;
  }
}

/** Makes the folder and any missing ones above it. One that exists is no error. */
export async function makeFolders(session: Session, url: Url, options: RunOptions): Promise<void> {
  const existing = await statIfPresent(session, url, { ...options, follow: true });
  if (existing && opensAsFolder(existing)) return;
  if (existing) throw new WherryError('notADirectory', { url, message: 'A file has this name, so a folder cannot.' });
  if (url.baseName !== '') await makeFolders(session, url.parent(), options);
  try {
    await session.run('mkdir', url, {}, options);
  } catch (thrown) {
    // Somebody else may have made it meanwhile.
    const made = hasCode(thrown, 'alreadyExists') && (await statIfPresent(session, url, { ...options, follow: true }));
    if (!made || !opensAsFolder(made)) throw thrown;
  }
}

/** Removes a file, a link or a whole folder. It removes all that it can, and then throws the first failure. */
export async function removeTree(session: Session, root: Url, signal: AbortSignal): Promise<void> {
  const isRoot = root.baseName === '' || (session.facts(root).names === 'windows' && isWindowsRoot(root));
  if (isRoot || ['/~', '~', '.'].includes(root.path.replace(/\/$/, '')) || root.baseName === '..') {
    throw new WherryError('invalidArgument', {
      url: root,
      message: 'Wherry does not delete a root, home or current folder.',
    });
  }
  const { type } = await session.run('stat', root, {}, { signal });
  if (type !== 'directory') return session.run('remove', root, { isDirectory: false }, { signal });

  const failures: WherryError[] = [];
  const remove = (url: Url, isDirectory: boolean): Promise<unknown> =>
    session.run('remove', url, { isDirectory, withHidden: true }, { signal }).catch((error) => {
      if (error.code === 'stopped' || error.code === 'loginIncorrect') throw error;
      if (error.code !== 'notFound') failures.push(error);
    });
  const levels: Url[][] = [];
  for await (const { url, path, children, error } of walk(session, root, { signal })) {
    if (error) failures.push(error);
    const depth = path === '' ? 0 : path.split('/').length;
    levels[depth] ??= [];
    levels[depth].push(url);
    const files = children.filter((child) => child.type !== 'directory');
    await inParallel(files, REMOVALS_AT_ONCE, ({ name }) => remove(url.child(name), false));
  }
  for (const level of levels.reverse()) await inParallel(level, REMOVALS_AT_ONCE, (url) => remove(url, true));
  if (failures[0]) throw failures[0];
}
