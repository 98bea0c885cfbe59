import type { Url } from './url.ts';

/** Says why `source` cannot be copied or moved into `targetFolder`, as far as the URLs tell; null if it can. */
export function transferProblem(source: Url, targetFolder: Url, kind: 'copy' | 'move'): string | null {
  if (source.contains(targetFolder)) return 'A folder cannot go into itself.';
  const folder = source.parent();
  const isThere = folder.contains(targetFolder) && targetFolder.contains(folder);
  return isThere && kind === 'move' ? 'It is already in this folder.' : null;
}
