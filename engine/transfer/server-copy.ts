import { toWherryError, WherryError } from '../../shared/errors.ts';
import type { Url } from '../../shared/url.ts';
import { type CopyContext, type FileCopy, isRefusal } from './file-copy.ts';

/** Says whether the servers can copy between themselves. A speed limit cannot hold for that, and need not. */
export function serverCopyWay(
  { session, refused }: CopyContext,
  { source, target }: FileCopy,
): 'alone' | 'withPeer' | null {
  const way = session.pool(source).sample.serverCopyTo(session.site(target));
  return way && !refused.has(`serverCopy ${source.origin} ${target.origin}`) ? way : null;
}

/** False where the file must pass through here after all. */
export async function copyOnServer(context: CopyContext, file: FileCopy, to: Url): Promise<boolean> {
  const { session, signal } = context;
  const way = serverCopyWay(context, file);
  if (!way) return false;
  const leases = way === 'withPeer' ? await session.leasePair(file.source, to, signal) : null;
  try {
    if (!leases) await session.run('serverCopy', file.source, { to, peer: null }, { signal });
    else if (!leases.target) throw new WherryError('unsupported');
    else await leases.source.run('serverCopy', file.source, { to, peer: leases.target.protocol }, signal);
    return true;
  } catch (thrown) {
    const error = toWherryError(thrown);
    if (!isRefusal(error) && !error.retryable) throw error;
    context.refused.add(`serverCopy ${file.source.origin} ${file.target.origin}`);
    if (leases) context.note('The servers would not send files straight to each other, so they went through here.');
    return false;
  } finally {
    leases?.source.release();
    leases?.target?.release();
  }
}
