import { CircleAlert, CircleArrowDown, CircleArrowUp, Diff, Plus } from 'lucide-react';
import type { ErrorData } from '../../shared/errors.ts';
import type { ComparedNames } from '../../shared/ipc/sync.ts';
import { encodePath } from '../../shared/percent-encoding.ts';
import { Url } from '../../shared/url.ts';
import type { RowMark } from '../pane/row-marks.ts';
import type { Row, Side } from '../pane/tab.ts';
import { type Folders, pathBelow } from './pane-folders.ts';

type Finding = ComparedNames['differences'][number] | 'differsInside' | 'unread';
export type Counts = Record<Exclude<Finding, 'differsInside' | 'unread'>, number>;

export const SAME: RowMark = { label: 'Same', tone: 'neutral' };
const ONLY_HERE: RowMark = { label: 'Only here', tone: 'info', icon: Plus };
const NEWER: RowMark = { label: 'Newer', tone: 'success', icon: CircleArrowUp };
const OLDER: RowMark = { label: 'Older', tone: 'warning', icon: CircleArrowDown };
const DIFFERENT: RowMark = { label: 'Different', tone: 'warning', icon: Diff };
const UNREAD: RowMark = { label: 'Not compared', tone: 'error', icon: CircleAlert };

const MARKS: Readonly<Record<Exclude<Finding, 'folders'>, Readonly<Record<Side, RowMark | null>>>> = {
  same: { left: SAME, right: SAME },
  onlyLeft: { left: ONLY_HERE, right: null },
  onlyRight: { left: null, right: ONLY_HERE },
  leftNewer: { left: NEWER, right: OLDER },
  rightNewer: { left: OLDER, right: NEWER },
  different: { left: DIFFERENT, right: DIFFERENT },
  differsInside: { left: DIFFERENT, right: DIFFERENT },
  unread: { left: UNREAD, right: UNREAD },
};

/** What one comparison of two folders, and of all that they share below, has found so far. */
export class Marks {
  readonly roots: Folders;
  readonly counts: Counts = {
    same: 0,
    onlyLeft: 0,
    onlyRight: 0,
    leftNewer: 0,
    rightNewer: 0,
    different: 0,
    folders: 0,
  };
  /** The first thing that could not be read. */
  error: ErrorData | null = null;
  isComplete = false;
  /** By a folder's encoded path, and then by name. */
  readonly #findings = new Map<string, Map<string, Finding>>();

  constructor(roots: Folders) {
    this.roots = roots;
  }

  add({ path, names, differences, error }: ComparedNames): void {
    const key = encodePath(path);
    const folder = this.#findings.get(key) ?? new Map<string, Finding>();
    this.#findings.set(key, folder);
    for (const [index, difference] of differences.entries()) {
      folder.set(names[index] as string, difference);
      this.counts[difference]++;
    }
    this.error ??= error;
    if (differences.some((difference) => difference !== 'same' && difference !== 'folders'))
      this.#markAbove(path, 'differsInside');
    else if (error) this.#markAbove(path, 'unread');
  }

  markOf({ folder, info }: Row, side: Side): RowMark | null {
    const path = pathBelow(this.roots[side], folder);
    if (path === null) return null;
    const names = this.#findings.get(path);
    if (!names) return this.#isLone(path, side) ? ONLY_HERE : null;
    const finding = names.get(info.name);
    if (finding === 'folders') return this.isComplete ? SAME : null;
    return finding ? MARKS[finding][side] : null;
  }

  /** Whether a folder is, or lies in, one that only this side has. */
  #isLone(encodedPath: string, side: Side): boolean {
    const end = encodedPath.lastIndexOf('/');
    const above = encodedPath.slice(0, Math.max(0, end));
    const names = this.#findings.get(above);
    if (!names) return above !== '' && this.#isLone(above, side);
    return names.get(Url.decode(encodedPath.slice(end + 1))) === (side === 'left' ? 'onlyLeft' : 'onlyRight');
  }

  #markAbove(path: string, finding: Finding): void {
    for (let end = path.length; end > 0; end = path.lastIndexOf('/', end - 1)) {
      const start = path.lastIndexOf('/', end - 1) + 1;
      const names = this.#findings.get(encodePath(path.slice(0, Math.max(0, start - 1))));
      const name = path.slice(start, end);
      if (names?.get(name) === 'differsInside') return;
      names?.set(name, finding);
    }
  }
}
