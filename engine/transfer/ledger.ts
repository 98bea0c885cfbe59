import type { Stamp } from './stamp.ts';

/** A stretch of a file that is still to be copied. */
export type Range = readonly [from: number, to: number];

/** What makes a partial file worth carrying on with. */
export interface ResumePoint {
  readonly source: Stamp;
  readonly etag: string | null;
  readonly missing: readonly Range[];
  /** What was missing when the partial file was last flushed to disk, which is all that outlasts a power cut. */
  readonly missingOnDisk: readonly Range[];
  readonly boot: number;
}

/** `path` is the target's, which differs from the source's after "keep both". */
export type FileRecord =
  | { readonly state: 'folder'; readonly path: string }
  | { readonly state: 'skipped' }
  | { readonly state: 'done'; readonly path: string; readonly source: Stamp }
  | BegunRecord;

/** Written before anything is written to the target. */
export interface BegunRecord {
  readonly state: 'begun';
  readonly path: string;
  readonly size: number | null;
  /** The job was allowed to replace what had this name, or is itself writing straight to it. */
  readonly mayReplace: boolean;
  /** The one version that it was allowed to replace. */
  readonly replaces?: Stamp;
  /** The rename into place has been asked for, so a file of this size there is the copy. */
  readonly isPlacing?: boolean;
  /** The job is writing straight to the name, so whatever is there is its own. */
  readonly isDirect?: boolean;
  readonly resume?: ResumePoint;
}

/** What a job has done so far, by key. It lets each run carry on from the last. */
export class Ledger {
  readonly jobId: string;
  readonly records: Map<string, FileRecord>;
  readonly #onRecord: (key: string, record: FileRecord | null) => void;

  constructor(
    jobId: string,
    records: Map<string, FileRecord>,
    onRecord: (key: string, record: FileRecord | null) => void,
  ) {
    this.jobId = jobId;
    this.records = records;
    this.#onRecord = onRecord;
  }

  begun(key: string): BegunRecord | undefined {
    const record = this.records.get(key);
    return record?.state === 'begun' ? record : undefined;
  }

  set(key: string, record: FileRecord | null): void {
    if (record) this.records.set(key, record);
    else this.records.delete(key);
    this.#onRecord(key, record);
  }

  amend(key: string, change: Partial<BegunRecord>): void {
    const begun = this.begun(key);
    if (begun) this.set(key, { ...begun, ...change });
  }
}

export function lengthOf(ranges: readonly Range[]): number {
  return ranges.reduce((sum, [from, to]) => sum + to - from, 0);
}
