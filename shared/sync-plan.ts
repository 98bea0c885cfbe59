import type { ErrorData } from './errors.ts';
import type { UrlInfo } from './url-info.ts';

export type PlanSide = 'left' | 'right';

export interface SyncSettings {
  /** One way is a mirror. With `both` the newer file wins, and nothing is deleted. */
  readonly direction: 'toRight' | 'toLeft' | 'both';
  /** A mirror deletes what its source lacks. */
  readonly deletes: boolean;
  readonly byContent: boolean;
  /** Lines in the syntax of .gitignore. */
  readonly excludes: readonly string[];
}

/** Two folders are the `same` whatever they hold. */
export type Difference = 'same' | 'onlyLeft' | 'onlyRight' | 'leftNewer' | 'rightNewer' | 'different';
export type PlanAction = 'toRight' | 'toLeft' | 'deleteLeft' | 'deleteRight';
export type Version = Pick<UrlInfo, 'type' | 'size' | 'modified'>;

/** One row of a plan's tree. Rows come in the order of the tree, each folder before what it holds. */
export interface PlanEntry<Info extends Version = Version> {
  readonly path: string;
  readonly depth: number;
  readonly left: Info | null;
  readonly right: Info | null;
  readonly difference: Difference;
  /** Null for a folder that only holds other actions, and for two versions of which neither is newer. */
  readonly action: PlanAction | null;
  /** It cannot be reversed. */
  readonly isFixed: boolean;
  /** It needs a name that a deletion frees. */
  readonly isLate: boolean;
  /** A folder that holds more than the plan shows, and so is never deleted. */
  readonly holdsMore: boolean;
}

export interface PlanFacts {
  /** How many files each side has, leaving out excluded ones. A folder that was not opened counts as one. */
  readonly files: Readonly<Record<PlanSide, number>>;
  /** What could not be read or matched up. */
  readonly problems: readonly ErrorData[];
  readonly notes: readonly string[];
}

/** What is to be done with each entry, by its index. */
export type Choices = readonly (PlanAction | null)[];

export interface Tally {
  files: number;
  folders: number;
  bytes: number;
}

export type PlanTotals = Readonly<Record<PlanAction, Tally>> & {
  /** The side that would lose its last file. */
  readonly emptied: PlanSide | null;
};

export function isDeletion(action: PlanAction | null): action is 'deleteLeft' | 'deleteRight' {
  return action === 'deleteLeft' || action === 'deleteRight';
}

/** The side that an action changes. */
export function targetSide(action: PlanAction): PlanSide {
  return action === 'toLeft' || action === 'deleteLeft' ? 'left' : 'right';
}

export function otherSide(side: PlanSide): PlanSide {
  return side === 'left' ? 'right' : 'left';
}

/** What an action copies or deletes. */
export function subjectOf<Info extends Version>(entry: PlanEntry<Info>, action: PlanAction): Info {
  return entry[isDeletion(action) ? targetSide(action) : otherSide(targetSide(action))] as Info;
}

export function isFolderEntry({ left, right }: PlanEntry): boolean {
  return (left ?? right)?.type === 'directory';
}

/** The action that makes `side` like the other one; null for a folder that both have. */
export function actionOn(entry: PlanEntry, side: PlanSide): PlanAction | null {
  if (entry.left && entry.right && isFolderEntry(entry)) return null;
  if (entry[otherSide(side)]) return side === 'left' ? 'toLeft' : 'toRight';
  return side === 'left' ? 'deleteLeft' : 'deleteRight';
}

/** A folder is made if anything is to go into it, and is deleted only if everything in it is. */
export function settleChoices(entries: readonly PlanEntry[], choices: Choices): Choices {
  const settled = [...choices];
  const below: { copy: PlanAction | null; keeps: boolean }[] = [];
  for (let index = entries.length - 1; index >= 0; index--) {
    const entry = entries[index] as PlanEntry;
    const inside = below[entry.depth + 1];
    below.length = entry.depth + 1;
    let action = settled[index] ?? null;
    if (isDeletion(action) && (entry.holdsMore || inside?.keeps)) action = null;
    if (inside?.copy && !(entry.left && entry.right)) action = inside.copy;
    settled[index] = action;
    const siblings = below[entry.depth] ?? { copy: null, keeps: false };
    below[entry.depth] = siblings;
    if (isDeletion(action)) continue;
    siblings.keeps = true;
    siblings.copy ??= action;
  }
  return settled;
}

export function totalsOf(entries: readonly PlanEntry[], choices: Choices, files: PlanFacts['files']): PlanTotals {
  const tally = (): Tally => ({ files: 0, folders: 0, bytes: 0 });
  const totals = { toRight: tally(), toLeft: tally(), deleteLeft: tally(), deleteRight: tally() };
  for (const [index, entry] of entries.entries()) {
    const action = choices[index];
    if (!action) continue;
    const { type, size } = subjectOf(entry, action);
    totals[action][type === 'directory' ? 'folders' : 'files']++;
    if (type === 'file') totals[action].bytes += size ?? 0;
  }
  const loses = (side: PlanSide, deleted: Tally, copied: Tally): PlanSide | null =>
    deleted.files > 0 && deleted.files >= files[side] && copied.files === 0 ? side : null;
  const emptied = loses('right', totals.deleteRight, totals.toRight) ?? loses('left', totals.deleteLeft, totals.toLeft);
  return { ...totals, emptied };
}

export type WatchStatus =
  | { readonly state: 'syncing' }
  /** `error` is what the last pass left undone. It is tried again with the next change. */
  | { readonly state: 'watching'; readonly error: ErrorData | null }
  | { readonly state: 'retrying'; readonly error: ErrorData };
