import { setMaxListeners } from 'node:events';
import { type ErrorCode, hasCode, toWherryError } from '../../../shared/errors.ts';
import type { PlanSide } from '../../../shared/sync-plan.ts';
import type { Url } from '../../../shared/url.ts';
import { pacer } from '../../operations/pacer.ts';
import { childVisit, rootVisit, type Visit, widthFor } from '../../operations/walk.ts';
import { Retries } from '../retries.ts';
import { WorkCount, WorkLane } from '../work-lane.ts';
import { type ComparedFolder, compareFolder } from './compare-folder.ts';
import { type Both, type Comparison, type Pair, SIDES } from './comparison.ts';

/** Every other folder would meet these too. */
const FATAL: readonly ErrorCode[] = [
  'stopped',
  'loginIncorrect',
  'untrustedPeer',
  'hostNotFound',
  'connectionRefused',
  'connectionLost',
  'timeout',
];

export interface TreeOptions extends Omit<Comparison, 'attempt' | 'pace'> {
  readonly retries?: number;
  /** The sides whose root may be missing, as long as the other is there. */
  readonly mayBeMissing: readonly PlanSide[];
  /** Told of each left folder just before it is listed. */
  readonly onListing?: (url: Url, path: string) => void;
}

/** Takes one compared folder, and calls `enter` for each pair whose folders are to be compared too. */
export type FolderReader = (folder: ComparedFolder, enter: (pair: Pair, read: FolderReader) => void) => Promise<void>;

/** Walks two trees in step, many folders at once. It gives the side whose root is missing, if one is. */
export async function compareTrees(options: TreeOptions, readRoot: FolderReader): Promise<PlanSide | null> {
  const { session, roots, mayBeMissing, onListing } = options;
  const failure = new AbortController();
  const signal = AbortSignal.any([options.signal, failure.signal]);
  setMaxListeners(0, signal);
  const retries = new Retries(session, options.retries);
  const comparison: Comparison = {
    ...options,
    signal,
    pace: pacer(),
    attempt: (work) => retries.attempt(work, { signal }),
  };
  const work = new WorkCount();
  const lane = new WorkLane(() => Math.max(...SIDES.map((side) => widthFor(session, roots[side]))), work);

  const compare = (visits: Both<Visit | null>): Promise<ComparedFolder> => {
    if (visits.left) onListing?.(visits.left.url, visits.left.path);
    return compareFolder(comparison, visits);
  };
  const enterFrom =
    (visits: Both<Visit | null>) =>
    (pair: Pair, read: FolderReader): void => {
      const into = (side: PlanSide): Visit | null =>
        visits[side] && pair[side]?.type === 'directory' ? childVisit(visits[side], pair[side]) : null;
      queue(async () => {
        const inner = { left: into('left'), right: into('right') };
        const folder = await compare(inner);
        for (const side of SIDES) if (hasCode(folder.errors[side], ...FATAL)) throw folder.errors[side];
        await read(folder, enterFrom(inner));
      });
    };
  const queue = (task: () => Promise<void>): void =>
    lane.add(async () => {
      if (!signal.aborted) await task().catch((thrown) => failure.abort(thrown));
    });

  let missing: PlanSide | null = null;
  queue(async () => {
    let visits: Both<Visit | null> = { left: rootVisit(roots.left), right: rootVisit(roots.right) };
    let folder = await compare(visits);
    const { errors } = folder;
    missing = mayBeMissing.find((side) => hasCode(errors[side], 'notFound')) ?? null;
    for (const side of SIDES) if (errors[side] && side !== missing) throw errors[side];
    if (missing) {
      visits = { ...visits, [missing]: null };
      folder = await compare(visits);
    }
    for (const side of SIDES) if (folder.errors[side]) throw folder.errors[side];
    await readRoot(folder, enterFrom(visits));
  });
  await work.idle();
  if (signal.aborted) throw toWherryError(signal.reason);
  return missing;
}
