import type { PlanHead } from '../../shared/ipc/sync.ts';
import {
  actionOn,
  type Choices,
  isFolderEntry,
  otherSide,
  type PlanEntry,
  type PlanTotals,
  settleChoices,
  subjectOf,
  targetSide,
  totalsOf,
} from '../../shared/sync-plan.ts';

export interface LoadedPlan extends PlanHead {
  readonly ticket: number;
  readonly entries: readonly PlanEntry[];
}

/** Of an entry and all below it. */
export interface Share {
  /** How many have an action, and how many of those will be done. */
  readonly offered: number;
  readonly chosen: number;
  readonly files: number;
  readonly bytes: number;
}

const FIELDS = 4;

/** Where each entry's subtree ends. */
function endsOf(entries: readonly PlanEntry[]): Int32Array {
  const ends = new Int32Array(entries.length).fill(entries.length);
  const open: number[] = [];
  for (const [index, { depth }] of entries.entries()) {
    while (open.length > depth) ends[open.pop() as number] = index;
    open.push(index);
  }
  return ends;
}

/** A plan with the user's ticks and reversals. Each change gives a new one. */
export class EditedPlan {
  readonly plan: LoadedPlan;
  readonly ends: Int32Array;
  /** What each entry would do if it were ticked. */
  readonly actions: Choices;
  readonly choices: Choices;
  readonly totals: PlanTotals;
  readonly #ticks: Uint8Array;
  /** Running sums, so that any folder's share costs two looks. */
  readonly #sums: Float64Array;

  private constructor(plan: LoadedPlan, ends: Int32Array, actions: Choices, ticks: Uint8Array) {
    const { entries, files } = plan;
    this.plan = plan;
    this.ends = ends;
    this.#ticks = ticks;
    this.actions = actions;
    this.choices = settleChoices(
      entries,
      actions.map((action, index) => (ticks[index] ? action : null)),
    );
    this.totals = totalsOf(entries, this.choices, files);
    this.#sums = new Float64Array((entries.length + 1) * FIELDS);
    for (const [index, entry] of entries.entries()) {
      const choice = this.choices[index];
      const file = choice && !isFolderEntry(entry) ? subjectOf(entry, choice) : null;
      const next = (index + 1) * FIELDS;
      this.#sums[next] = this.#sum(index, 0) + Number(!!(actions[index] ?? choice));
      this.#sums[next + 1] = this.#sum(index, 1) + Number(!!choice);
      this.#sums[next + 2] = this.#sum(index, 2) + Number(!!file);
      this.#sums[next + 3] = this.#sum(index, 3) + (file?.size ?? 0);
    }
  }

  static of(plan: LoadedPlan): EditedPlan {
    const { entries } = plan;
    return new EditedPlan(
      plan,
      endsOf(entries),
      entries.map(({ action }) => action),
      new Uint8Array(entries.length).fill(1),
    );
  }

  get isEdited(): boolean {
    return this.plan.entries.some(({ action }, index) => action !== this.choices[index]);
  }

  get hasWork(): boolean {
    return this.plan.missing !== null || this.choices.some(Boolean);
  }

  /** Files that differ although neither is newer, and that the user has not given a direction. */
  get undecidedCount(): number {
    return this.plan.entries.filter((entry, index) => !this.actions[index] && !isFolderEntry(entry)).length;
  }

  /** Files that will be replaced by older ones. */
  get newerReplacedCount(): number {
    const isLost = ({ difference }: PlanEntry, index: number): boolean =>
      this.choices[index] === (difference === 'leftNewer' ? 'toLeft' : difference === 'rightNewer' && 'toRight');
    return this.plan.entries.filter(isLost).length;
  }

  /** As `sync.run` takes them. */
  get sides(): string {
    return this.choices.map((choice) => (choice ? targetSide(choice).charAt(0) : '-')).join('');
  }

  /** Null stands for the whole plan. */
  shareOf(index: number | null): Share {
    const [from, to] = this.#range(index);
    const field = (at: number): number => this.#sum(to, at) - this.#sum(from, at);
    return { offered: field(0), chosen: field(1), files: field(2), bytes: field(3) };
  }

  toggled(index: number | null): EditedPlan {
    const ticks = this.#ticks.slice().fill(Number(this.shareOf(index).chosen === 0), ...this.#range(index));
    const ticked = new EditedPlan(this.plan, this.ends, this.actions, ticks);
    // An undecided file needs a direction as well as a tick.
    return index !== null && this.shareOf(index).offered === 0 ? ticked.reversed(index) : ticked;
  }

  canReverse(index: number): boolean {
    return this.plan.entries
      .slice(...this.#range(index))
      .some((entry) => !entry.isFixed && actionOn(entry, 'left') !== null);
  }

  reversed(index: number): EditedPlan {
    const [from, to] = this.#range(index);
    const actions = this.plan.entries.map((entry, at) => {
      const action = this.actions[at] ?? null;
      if (at < from || at >= to || entry.isFixed) return action;
      if (action) return actionOn(entry, otherSide(targetSide(action)));
      return at === index && !isFolderEntry(entry) ? actionOn(entry, 'right') : null;
    });
    return new EditedPlan(this.plan, this.ends, actions, this.#ticks);
  }

  #range(index: number | null): [from: number, to: number] {
    return index === null ? [0, this.plan.entries.length] : [index, this.ends[index] as number];
  }

  #sum(index: number, field: number): number {
    return this.#sums[index * FIELDS + field] as number;
  }
}
