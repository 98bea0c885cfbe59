import { WherryError } from '../../shared/errors.ts';
import { foldName } from '../../shared/names.ts';
import type { Url } from '../../shared/url.ts';
import { pacer } from '../operations/pacer.ts';
import type { JobRun } from './job-run.ts';
import { isSameFolder } from './placing.ts';

/** `url` and the folders between it and `root` that have the given folded name. */
function namesakes(url: Url, root: Url, name: string): Url[] {
  const found: Url[] = [];
  if (name === '' || !foldName(url.path).includes(`/${name}`)) return found;
  for (let at = url; at.baseName !== '' && !at.contains(root); at = at.parent())
    if (foldName(at.baseName) === name) found.push(at);
  return found;
}

/**
 * A plan cannot tell that one of its roots lies inside the other under another host name or protocol, and would then
 * delete its own source. So before a job that deletes, each folder with the other root's name is tried with a marker.
 */
export async function refuseNestedRoots(run: JobRun): Promise<void> {
  const { items } = run.parts.request;
  const [roots] = items;
  if (roots?.step?.action !== 'root' || !items.some(({ step }) => step?.action === 'remove')) return;
  // The plan has resolved local links.
  if (roots.source.isLocalFile && roots.target.isLocalFile) return;
  const suspects = new Map<string, readonly [source: Url, target: Url]>();
  const pace = pacer();
  for (const { source, target, step } of items) {
    if (pace.isDue()) await pace.rest();
    const [from, to] = roots.target.contains(target) ? [roots.source, roots.target] : [roots.target, roots.source];
    const [sourceEnd, targetEnd] =
      step?.action === 'file' || step?.expected ? [source.parent(), target.parent()] : [source, target];
    for (const inner of namesakes(sourceEnd, from, foldName(to.baseName))) suspects.set(inner.href, [inner, to]);
    if (step?.action !== 'remove') continue;
    for (const inner of namesakes(targetEnd, to, foldName(from.baseName))) suspects.set(inner.href, [from, inner]);
  }
  for (const [source, target] of suspects.values()) {
    if (!(await run.attempt(() => isSameFolder(run.context, source, target)))) continue;
    const message = 'One of the two folders lies inside the other, so they cannot be synchronised.';
    throw new WherryError('intoItself', { url: roots.target, message });
  }
}
