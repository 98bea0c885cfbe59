import { type ErrorData, hasCode, toWherryError, WherryError } from '../../../shared/errors.ts';
import type { WatchStatus } from '../../../shared/sync-plan.ts';
import { Changes, selfAndAbove } from './changes.ts';
import { loadExcludes } from './excludes.ts';
import { makePlan, type Plan, type PlanOptions } from './plan.ts';

const FIRST_WAIT = 500;
const LONGEST_WAIT = 10_000;
/** A burst's paths settle one after another, and are better sent together. */
const GATHERING_TIME = 100;

export interface WatchOptions extends Pick<PlanOptions, 'session' | 'signal' | 'roots' | 'matches' | 'settings'> {
  /** Carries out a plan, and gives what failed. */
  readonly run: (plan: Plan) => Promise<readonly ErrorData[]>;
  readonly onStatus: (status: WatchStatus) => void;
}

/**
 * Mirrors the local folder on the left to the right, and then each change as it settles, until the signal. It throws
 * only where the first plan cannot be made, or where trying again would do harm or no good.
 */
export async function watchFolder(options: WatchOptions): Promise<void> {
  const { roots, signal, settings, onStatus } = options;
  if (!roots.left.isLocalFile) {
    const message = 'Only a local folder can be watched, because servers do not tell of changes.';
    throw new WherryError('unsupported', { url: roots.left, message });
  }
  let wake = (): void => {};
  const rest = (time: number | null): Promise<void> =>
    new Promise((resolve) => {
      const timer = time === null ? undefined : setTimeout(resolve, time);
      wake = (): void => {
        if (timer && !signal.aborted) return;
        clearTimeout(timer);
        resolve();
      };
      if (signal.aborted) wake();
    });
  const changes = new Changes(await loadExcludes(settings.excludes), () => wake());
  signal.addEventListener('abort', () => wake());
  /** What has changed and is not known to have arrived. The empty path is everything. */
  const owed = new Set(['']);
  let outages = 0;
  try {
    for (let isFirst = true; !signal.aborted; isFirst = false) {
      if (outages === 0) onStatus({ state: 'syncing' });
      const faults = await pass(options, changes, owed, isFirst);
      if (signal.aborted) break;
      if (faults.length === 0) owed.clear();
      const passing = faults.find(mayPass);
      outages = passing ? outages + 1 : 0;
      if (passing) {
        onStatus({ state: 'retrying', error: passing });
        await rest(Math.min(LONGEST_WAIT, FIRST_WAIT * 2 ** (outages - 1)));
      } else {
        onStatus({ state: 'watching', error: faults[0] ?? null });
        while (changes.wait !== 0 && !signal.aborted) await rest(changes.wait && changes.wait + GATHERING_TIME);
      }
      for (const path of changes.takeSettled()) owed.add(path);
    }
  } finally {
    changes.forget(new Set(['']));
  }
}

/** Without a network no host is found, and a build may delete the folder and make it anew. */
function mayPass({ retryable, code }: ErrorData): boolean {
  return retryable || code === 'hostNotFound' || code === 'proxyFailed' || code === 'notFound';
}

async function pass(
  options: WatchOptions,
  changes: Changes,
  owed: ReadonlySet<string>,
  isFirst: boolean,
): Promise<readonly ErrorData[]> {
  const above = new Set([...owed].flatMap((path) => [...selfAndAbove(path)]));
  const isWanted = (path: string): boolean =>
    owed.has('') || above.has(path) || [...selfAndAbove(path)].some((one) => owed.has(one));
  changes.forget(owed);
  let faults: readonly ErrorData[];
  let mayThrow = isFirst;
  try {
    const retries = isFirst ? undefined : 0;
    const onListing: PlanOptions['onListing'] = (url, path) => changes.watch(url, path);
    const settings = { ...options.settings, direction: 'toRight' } as const;
    let plan = await makePlan({ ...options, settings, isWanted, retries, onListing });
    // With the target gone, far more is owed than what has changed.
    if (plan.missing && !owed.has('')) plan = await makePlan({ ...options, settings, retries, onListing });
    mayThrow = false;
    options.onStatus({ state: 'syncing' });
    faults = [...plan.problems, ...(await options.run(plan))];
  } catch (thrown) {
    if (mayThrow && !hasCode(thrown, 'stopped')) throw thrown;
    faults = [toWherryError(thrown).toJSON()];
  }
  if (changes.fault) throw changes.fault;
  const refusal = faults.find(({ code }) => code === 'loginIncorrect' || code === 'untrustedPeer');
  if (refusal) throw new WherryError(refusal.code, refusal);
  return faults;
}
