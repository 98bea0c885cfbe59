import type { ConflictPolicy } from '../../shared/questions.ts';
import type { JobKind } from '../../shared/snapshots.ts';
import { Url } from '../../shared/url.ts';
import type { Stamp } from './stamp.ts';

/** One step of a plan. Folders are made first and not walked; removals come last, and only if nothing failed. */
export interface PlannedStep {
  /** `root` is the first item, whose ends name the job. Its target is made if it is missing. */
  readonly action: 'root' | 'file' | 'folder' | 'remove';
  /** The file that the target's listing showed when the plan was made; null for a folder or nothing. Another is a conflict. */
  readonly expected: Stamp | null;
  /** It waits for the removals, one of which frees its name. */
  readonly isLate?: boolean;
  /** On the root: the plan changes its source too. */
  readonly isTwoWay?: boolean;
  /** Those of a folder's source. */
  readonly permissions?: number | null;
}

export interface TransferItem {
  readonly source: Url;
  /** With its name. */
  readonly target: Url;
  readonly step?: PlannedStep;
}

export interface JobRequest {
  readonly kind: JobKind;
  readonly items: readonly TransferItem[];
  readonly onConflict: ConflictPolicy;
  /** Compare contents, and not only sizes. */
  readonly verify?: boolean;
  /** An item that is a folder fails. */
  readonly isFilesOnly?: boolean;
  /** Bytes a second. */
  readonly limit?: number | null;
}

/** A file is known to its job by a key: its item's index, then its path below that item. */
export function urlOfKey(items: readonly TransferItem[], key: string, side: 'source' | 'target'): Url {
  const [index, ...names] = key.split('/');
  const root = new Url((items[Number(index)] as TransferItem)[side]);
  return names.reduce((url, name) => url.child(name), root);
}
