import { type Difference, otherSide, type PlanSide } from '../../../shared/sync-plan.ts';
import type { Url } from '../../../shared/url.ts';
import type { UrlInfo } from '../../../shared/url-info.ts';
import type { Pacer } from '../../operations/pacer.ts';
import type { Session } from '../../operations/session.ts';
import { followsLinks } from '../file-copy.ts';
import type { IsExcluded } from './excludes.ts';
import type { Matches } from './matches.ts';

export type Both<Value> = Readonly<Record<PlanSide, Value>>;
export const SIDES: readonly PlanSide[] = ['left', 'right'];

/** What stays the same from one folder of a comparison to the next. */
export interface Comparison {
  readonly session: Session;
  readonly signal: AbortSignal;
  readonly roots: Both<Url>;
  /** The side that only receives, whose links are never followed. */
  readonly target: PlanSide | null;
  /** Names that only the target has are of no interest, so its listings need not be whole. */
  readonly ignoresExtras: boolean;
  /** When files are read: never, where their times cannot tell, or whenever their sizes are equal. */
  readonly reads: 'never' | 'inDoubt' | 'always';
  readonly isExcluded: IsExcluded;
  /** Narrows the comparison. What it leaves out is counted, and not looked at. */
  readonly isWanted: (path: string) => boolean;
  readonly matches: Matches;
  readonly attempt: <Result>(work: () => PromiseLike<Result>) => Promise<Result>;
  readonly pace: Pacer;
}

export interface Pair {
  readonly name: string;
  readonly path: string;
  left: UrlInfo | null;
  right: UrlInfo | null;
  difference: Difference;
  /** It is a link that was followed, or the other side would not say whether it has this name. */
  mustStay: boolean;
}

export function keepsBytes(session: Session, roots: Both<Url>): boolean {
  return SIDES.every((side) => session.facts(roots[side]).keepsBytes);
}

/** Whether links on this side cannot be made on the other, and so stand for what they lead to. */
export function followsLinksOn(session: Session, roots: Both<Url>, side: PlanSide): boolean {
  return followsLinks({ session, isMove: false }, roots[side], roots[otherSide(side)]);
}
