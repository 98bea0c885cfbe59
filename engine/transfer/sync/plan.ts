import { WherryError } from '../../../shared/errors.ts';
import { foldName } from '../../../shared/names.ts';
import {
  actionOn,
  isDeletion,
  isFolderEntry,
  otherSide,
  type PlanEntry,
  type PlanFacts,
  type PlanSide,
  type SyncSettings,
  targetSide,
} from '../../../shared/sync-plan.ts';
import type { Url } from '../../../shared/url.ts';
import type { UrlInfo } from '../../../shared/url-info.ts';
import { pacer } from '../../operations/pacer.ts';
import { checkRoots } from './check-roots.ts';
import type { ComparedFolder } from './compare-folder.ts';
import { compareTrees, type FolderReader, type TreeOptions } from './compare-trees.ts';
import { type Both, followsLinksOn, type Pair, SIDES } from './comparison.ts';
import { loadExcludes } from './excludes.ts';

export interface Plan extends PlanFacts {
  readonly roots: Both<Url>;
  readonly entries: readonly PlanEntry<UrlInfo>[];
  /** The side whose root has to be made. */
  readonly missing: PlanSide | null;
  readonly startedAt: number;
}

export interface PlanOptions
  extends Pick<TreeOptions, 'session' | 'signal' | 'roots' | 'matches' | 'retries' | 'onListing'> {
  readonly settings: SyncSettings;
  readonly isWanted?: (path: string) => boolean;
  /** Told how many names have been compared so far. */
  readonly onProgress?: (count: number) => void;
}

type Draft = { -readonly [Key in keyof PlanEntry]: PlanEntry<UrlInfo>[Key] } & { children?: Draft[] };

interface Part {
  readonly pair: Pair;
  /** The side that is to become like the other. */
  readonly side: PlanSide | null;
  readonly isFixed: boolean;
  readonly isLate?: boolean;
}

/** Compares two trees, and says what would bring them into step. It changes neither. */
export function makePlan(options: PlanOptions): Promise<Plan> {
  return new Planner(options).plan();
}

export function urlBelow(root: Url, path: string): Url {
  return path === '' ? root : path.split('/').reduce((url, name) => url.child(name), root);
}

function draftOf(parent: Draft, { pair, side, isFixed, isLate = false }: Part): Draft {
  const { path, left, right, difference } = pair;
  const depth = parent.depth + 1;
  const draft: Draft = {
    path,
    depth,
    left,
    right,
    difference,
    action: null,
    isFixed: isFixed || parent.isFixed,
    isLate,
    holdsMore: false,
  };
  draft.action = side && actionOn(draft, side);
  return draft;
}

class Planner {
  readonly #options: PlanOptions;
  /** Null when both sides are updated. */
  readonly #target: PlanSide | null;
  readonly #files = { left: 0, right: 0 };
  readonly #problems: WherryError[] = [];
  readonly #notes = new Set<string>();
  readonly #pace = pacer();
  #isComplete = true;
  #count = 0;

  constructor(options: PlanOptions) {
    const { direction } = options.settings;
    this.#options = options;
    this.#target = direction === 'both' ? null : targetSide(direction);
  }

  get #deletes(): boolean {
    return this.#options.settings.deletes && this.#target !== null;
  }

  async plan(): Promise<Plan> {
    const { session, roots, signal, settings, isWanted = () => true } = this.#options;
    const target = this.#target;
    const written = target ? [target] : SIDES;
    const startedAt = Date.now();
    await checkRoots(session, roots, written, signal);
    const isExcluded = await loadExcludes(settings.excludes);
    const reads = settings.byContent ? 'always' : 'inDoubt';
    const root: Draft = {
      path: '',
      depth: -1,
      left: null,
      right: null,
      difference: 'same',
      action: null,
      isFixed: false,
      isLate: false,
      holdsMore: false,
    };
    const missing = await compareTrees(
      { ...this.#options, target, ignoresExtras: !this.#deletes, reads, isExcluded, isWanted, mayBeMissing: written },
      this.#readerOf(root),
    );
    const entries: Draft[] = [];
    await this.#flatten(root, entries);
    const problems = this.#problems.map((problem) => problem.toJSON());
    return { roots, entries, missing, startedAt, files: this.#files, problems, notes: [...this.#notes] };
  }

  #readerOf(parent: Draft): FolderReader {
    return async (folder, enter) => {
      this.#takeFaults(parent, folder);
      const drafts: Draft[] = [];
      parent.children = drafts;
      for (const side of SIDES) this.#files[side] += folder.unwanted[side];
      for (const pair of folder.pairs) {
        const parts = this.#partsOf(pair);
        if (parts.length === 0) parent.holdsMore = true;
        for (const part of parts) {
          const draft = draftOf(parent, part);
          drafts.push(draft);
          if (isFolderEntry(draft)) enter(part.pair, this.#readerOf(draft));
        }
        if (this.#pace.isDue()) await this.#pace.rest();
      }
      if (this.#deletes) await this.#delayRespelt(drafts);
      this.#count += folder.pairs.length;
      this.#options.onProgress?.(this.#count);
    };
  }

  #takeFaults(parent: Draft, { errors, problems, hasExcluded, unwanted }: ComparedFolder): void {
    const faults = [errors.left ?? [], errors.right ?? [], problems].flat();
    for (const fault of faults) this.#problems.push(fault);
    if (faults.length > 0) this.#isComplete = false;
    if (errors.left || errors.right) parent.action = null;
    parent.holdsMore ||= hasExcluded || faults.length > 0 || unwanted.left + unwanted.right > 0;
  }

  /** What a name needs: nothing, one entry, or a deletion and then a copy. */
  #partsOf(pair: Pair): Part[] {
    const { left, right, difference } = pair;
    const target = this.#target;
    const isExtra = target !== null && !pair[otherSide(target)];
    const isUnopened = isExtra && (!this.#deletes || pair.mustStay);
    for (const side of SIDES) if (pair[side] && (pair[side].type !== 'directory' || isUnopened)) this.#files[side]++;
    if (isUnopened || this.#isSkipped(pair, isExtra)) return [];

    if (!left || !right) return [{ pair, side: target ?? (left ? 'right' : 'left'), isFixed: pair.mustStay }];
    if (left.type === 'directory' && right.type === 'directory') return [{ pair, side: null, isFixed: pair.mustStay }];
    if (difference === 'same') return [];
    if (left.type !== 'directory' && right.type !== 'directory') {
      const older = difference === 'leftNewer' ? 'right' : difference === 'rightNewer' ? 'left' : null;
      return [{ pair, side: target ?? older, isFixed: false }];
    }
    if (!target || !this.#deletes || pair[target]?.targetType === 'directory') {
      this.#refuseClash(pair);
      return [];
    }
    const alone = (side: PlanSide): Pair => ({
      ...pair,
      [otherSide(side)]: null,
      difference: side === 'left' ? 'onlyLeft' : 'onlyRight',
    });
    return [
      { pair: alone(target), side: target, isFixed: true },
      { pair: alone(otherSide(target)), side: target, isFixed: true, isLate: true },
    ];
  }

  #isSkipped(pair: Pair, isExtra: boolean): boolean {
    const { session, roots } = this.#options;
    if (pair.left?.type === 'special' || pair.right?.type === 'special') {
      this.#notes.add('Sockets, FIFOs and devices are left out.');
      return true;
    }
    const isDead = (side: PlanSide): boolean =>
      side !== this.#target &&
      pair[side]?.type === 'link' &&
      (pair[side].target === null || followsLinksOn(session, roots, side));
    if (isExtra || !SIDES.some(isDead)) return false;
    this.#notes.add(
      'Links that lead nowhere, or round in a loop, are left out, because they cannot be made on the other side.',
    );
    return true;
  }

  #refuseClash(pair: Pair): void {
    const side = this.#target ?? 'right';
    const isLink = pair[side]?.targetType === 'directory';
    const kind = (info: UrlInfo | null): string => (info?.type === 'directory' ? 'folder' : (info?.type ?? ''));
    const advice =
      this.#target && !isLink ? 'Rename one, or let extra files be deleted.' : 'Rename one, or exclude the name.';
    const message = `This is a ${kind(pair[side])} here, and a ${kind(pair[otherSide(side)])} on the other side. ${advice}`;
    this.#problems.push(
      new WherryError('alreadyExists', { url: urlBelow(this.#options.roots[side], pair.path), message }),
    );
  }

  /** Where case is ignored, a name that is only respelt is taken until its old spelling has gone. */
  async #delayRespelt(drafts: readonly Draft[]): Promise<void> {
    const leaving = new Set<string>();
    for (const { action, path } of drafts) {
      if (isDeletion(action)) leaving.add(foldName(path));
      if (this.#pace.isDue()) await this.#pace.rest();
    }
    for (const draft of leaving.size > 0 ? drafts : []) {
      if (!isDeletion(draft.action) && !(draft.left && draft.right) && leaving.has(foldName(draft.path)))
        draft.isLate = true;
      if (this.#pace.isDue()) await this.#pace.rest();
    }
  }

  /** Adds what `parent` holds in order, without the folders in which nothing is to be done. */
  async #flatten(parent: Draft, entries: Draft[]): Promise<void> {
    const drafts = (parent.children ?? []).sort((one, other) =>
      one.path < other.path ? -1 : one.path > other.path ? 1 : 0,
    );
    parent.children = undefined;
    for (const draft of drafts) {
      const isFolder = isFolderEntry(draft);
      draft.isLate ||= parent.isLate;
      // Reversed, a copy would delete what the other side may only have failed to list.
      draft.isFixed ||= !this.#isComplete && !(draft.left && draft.right);
      const length = entries.push(draft);
      if (isFolder) await this.#flatten(draft, entries);
      const isDropped = this.#isWithheld(draft, entries.length > length) || (isFolder && !draft.action);
      if (isDropped) draft.action = null;
      if (isDropped && entries.length === length) entries.pop();
      if (isDropped) parent.holdsMore = true;
      if (this.#pace.isDue()) await this.#pace.rest();
    }
  }

  #isWithheld(draft: Draft, hasChildren: boolean): boolean {
    const { session, roots } = this.#options;
    const { action } = draft;
    if (!action) return false;
    const withhold = (note: string): boolean => {
      this.#notes.add(note);
      return true;
    };
    const root = roots[targetSide(action)];
    const can = (type: 'remove' | 'rename'): boolean => session.supportedOperations(root).includes(type);
    if (!this.#isComplete && (isDeletion(action) || draft.isLate))
      return withhold('Nothing is deleted, because not everything could be read.');
    if (isDeletion(action) && !can('remove')) return withhold('Nothing is deleted, because the target cannot delete.');
    if (!isFolderEntry(draft)) return false;
    if (!isDeletion(action))
      return (
        !hasChildren && !can('rename') && withhold('Empty folders are left out, because the target only takes files.')
      );
    if (session.facts(root).removesOnlyEmptyFolders) return draft.holdsMore;
    return withhold('Extra folders stay, because this server may hide files in them, and would delete those too.');
  }
}
