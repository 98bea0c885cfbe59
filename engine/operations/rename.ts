import { WherryError } from '../../shared/errors.ts';
import { foldName } from '../../shared/names.ts';
import type { Url } from '../../shared/url.ts';
import { statIfPresent } from './folders.ts';
import type { RunOptions, Session } from './session.ts';

/** Renames without replacing anything. On a target that ignores case, `data.bin` can still become `DATA.bin`. */
export async function renameFreely(session: Session, url: Url, to: Url, options: RunOptions): Promise<void> {
  if (url.origin !== to.origin) {
    throw new WherryError('invalidArgument', { message: 'A rename stays on one site. Move the file instead.' });
  }
  if (url.path === to.path) return void (await session.run('stat', url, {}, options));
  if ((await statIfPresent(session, to, options)) && !(await isOtherSpelling(session, url, to, options))) {
    throw new WherryError('alreadyExists', { url: to });
  }
  await session.run('rename', url, { to, replace: false }, options);
}

/** Whether `to`, which seems to exist, is just the entry `url` as a target that folds names finds it. */
export async function isOtherSpelling(session: Session, url: Url, to: Url, options: RunOptions): Promise<boolean> {
  const folder = url.parent();
  if (!folder.equals(to.parent()) || foldName(url.baseName) !== foldName(to.baseName)) return false;
  return !(await session.run('listChildren', folder, {}, options)).some(({ name }) => name === to.baseName);
}
