import { toWherryError, WherryError } from '../../../shared/errors.ts';
import { displayName } from '../../../shared/names.ts';
import type { PlanSide } from '../../../shared/sync-plan.ts';
import type { Url } from '../../../shared/url.ts';
import { inParallel } from '../../operations/in-parallel.ts';
import { readFolder, type Visit, type WalkedFolder } from '../../operations/walk.ts';
import { isRefusal } from '../file-copy.ts';
import { type Both, type Comparison, followsLinksOn, type Pair, SIDES } from './comparison.ts';
import { Judging } from './judging.ts';

const LOOKS_AT_ONCE = 16;

export interface ComparedFolder {
  readonly pairs: readonly Pair[];
  /** Why a side could not be listed. There are no pairs then. */
  readonly errors: Both<WherryError | null>;
  /** Lines that were not understood, and files that could not be compared. */
  readonly problems: readonly WherryError[];
  readonly hasExcluded: boolean;
  readonly unwanted: Both<number>;
}

/** Lists two folders, of which one may be missing, and holds each name of one against the same name of the other. */
export async function compareFolder(comparison: Comparison, visits: Both<Visit | null>): Promise<ComparedFolder> {
  const { session, signal, roots, target, attempt } = comparison;
  const list = (side: PlanSide): Promise<WalkedFolder> | null =>
    visits[side] &&
    readFolder(session, visits[side], {
      signal,
      followLinks: side !== target && (followsLinksOn(session, roots, side) || 'unreadable'),
      exactTimes: true,
      attempt: (read) => attempt(() => read(signal)),
    });
  const [left, right] = await Promise.all([list('left'), list('right')]);
  const errors = { left: left?.error ?? null, right: right?.error ?? null };
  if (errors.left || errors.right)
    return { pairs: [], errors, problems: [], hasExcluded: false, unwanted: { left: 0, right: 0 } };
  const folder = await pairUp(comparison, { left, right });
  if (left && right) await judge(comparison, { left: left.url, right: right.url }, folder);
  return { ...folder, errors };
}

interface PairedFolder extends Pick<ComparedFolder, 'pairs' | 'hasExcluded' | 'unwanted'> {
  readonly problems: WherryError[];
  /** The sides whose listing was only partly understood. */
  readonly partial: readonly PlanSide[];
  readonly byName: ReadonlyMap<string, Pair>;
}

async function pairUp(comparison: Comparison, listings: Both<WalkedFolder | null>): Promise<PairedFolder> {
  const { pace, isExcluded, isWanted } = comparison;
  const byName = new Map<string, Pair>();
  const problems: WherryError[] = [];
  const partial: PlanSide[] = [];
  for (const side of SIDES) {
    const listing = listings[side];
    if (!listing) continue;
    const unread = [...listing.problems];
    for (const info of listing.children) {
      const { name } = info;
      const path = listing.path ? `${listing.path}/${name}` : name;
      const difference = side === 'left' ? 'onlyLeft' : 'onlyRight';
      const pair = byName.get(name) ?? { name, path, left: null, right: null, difference, mustStay: false };
      if (pair[side]) unread.push({ text: name, reason: 'It is listed twice.' });
      pair[side] = info;
      pair.mustStay ||= listing.followed.has(name);
      byName.set(name, pair);
      if (pace.isDue()) await pace.rest();
    }
    if (!unread[0]) continue;
    partial.push(side);
    if (side === comparison.target && comparison.ignoresExtras) continue;
    const { text, reason } = unread[0];
    const message = `Part of this folder’s listing could not be used${text && `: “${displayName(text)}”`}. ${reason}`;
    problems.push(new WherryError('incompleteListing', { url: listing.url, message }));
  }
  const pairs: Pair[] = [];
  const unwanted = { left: 0, right: 0 };
  let hasExcluded = false;
  for (const pair of byName.values()) {
    if (SIDES.some((side) => pair[side] && isExcluded(pair.path, pair[side].type === 'directory'))) hasExcluded = true;
    else if (isWanted(pair.path)) pairs.push(pair);
    else for (const side of SIDES) unwanted[side] += Number(pair[side] !== null);
    if (pace.isDue()) await pace.rest();
  }
  return { pairs, byName, partial, problems, hasExcluded, unwanted };
}

async function judge(
  comparison: Comparison,
  urls: Both<Url>,
  { pairs, byName, partial, problems }: PairedFolder,
): Promise<void> {
  const { matches, pace, attempt } = comparison;
  const known = await matches.read(urls.left, urls.right);
  const judging = new Judging(comparison, urls, known, partial);
  const open: Pair[] = [];
  for (const pair of pairs) {
    if (!judging.decideAtOnce(pair)) open.push(pair);
    if (pace.isDue()) await pace.rest();
  }
  await inParallel(open, LOOKS_AT_ONCE, async (pair) => {
    try {
      await attempt(() => judging.decide(pair));
    } catch (thrown) {
      const error = toWherryError(thrown, urls.left.child(pair.name));
      if (!isRefusal(error)) throw error;
      problems.push(error);
      pair.difference = 'different';
    }
  });
  for (const name of partial.length === 0 ? known.keys() : []) {
    if (!byName.has(name) && !name.startsWith('.')) judging.remember(name, null);
  }
  if (judging.hasLearnt) await matches.write(urls.left, urls.right, known);
}
