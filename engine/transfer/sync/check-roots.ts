import { realpath } from 'node:fs/promises';
import { WherryError } from '../../../shared/errors.ts';
import { bytesToName } from '../../../shared/names.ts';
import type { PlanSide } from '../../../shared/sync-plan.ts';
import { Url } from '../../../shared/url.ts';
import type { Session } from '../../operations/session.ts';
import { localPath, urlOfPath } from '../../protocols/file/local-path.ts';
import { unsupported } from '../../protocols/network-protocol.ts';
import { type Both, SIDES } from './comparison.ts';

/** With local links and the login folder resolved. A folder that is not there yet is where its parent puts it. */
async function realUrl(session: Session, url: Url, signal: AbortSignal): Promise<Url> {
  if (url.isLocalFile) {
    const real = await realpath(localPath(url), 'buffer').catch(() => null);
    if (real) return urlOfPath(bytesToName(real));
    return url.baseName === '' ? url : (await realUrl(session, url.parent(), signal)).child(url.baseName);
  }
  if (!/^(\/~(\/|$)|$)/.test(url.path)) return url;
  const { target } = await session.run('stat', Object.assign(new Url(url), { path: '/~' }), {}, { signal }).then(
    (home) => home,
    () => ({ target: null }),
  );
  return target?.startsWith('/') ? Object.assign(new Url(url), { path: target + url.path.slice(2) }) : url;
}

/** Throws for two folders that cannot be synchronised, before anything is listed. */
export async function checkRoots(
  session: Session,
  roots: Both<Url>,
  written: readonly PlanSide[],
  signal: AbortSignal,
): Promise<void> {
  for (const side of SIDES) {
    const url = roots[side];
    session.site(url);
    for (const type of written.includes(side) ? (['listChildren', 'put'] as const) : (['listChildren'] as const)) {
      if (!session.supportedOperations(url).includes(type)) throw unsupported(url, type);
    }
  }
  if (roots.left.origin !== roots.right.origin) return;
  const left = await realUrl(session, roots.left, signal);
  const right = await realUrl(session, roots.right, signal);
  if (left.contains(right) && right.contains(left)) {
    throw new WherryError('sameFile', {
      url: roots.right,
      message: 'Both sides are the same folder. Choose another for one of them.',
    });
  }
  if (left.contains(right) || right.contains(left)) {
    throw new WherryError('intoItself', {
      url: roots.right,
      message: 'One of the two folders lies inside the other, so they cannot be synchronised.',
    });
  }
}
