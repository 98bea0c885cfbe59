import type { WherryError } from '../../shared/errors.ts';
import type { FileSnapshot, FileState } from '../../shared/snapshots.ts';
import { type TransferItem, urlOfKey } from './job-request.ts';
import { type FileRecord, lengthOf } from './ledger.ts';

/** One file of a job, or a folder that failed. A job may have millions, so it holds no URLs. */
export interface FileRow {
  readonly key: string;
  readonly isDeletion: boolean;
  state: FileState;
  size: number | null;
  bytesDone: number;
  error: WherryError | null;
  /** This process has met it, and has not only read of it in the journal. */
  isMet: boolean;
}

export interface FilePage {
  readonly total: number;
  readonly files: FileSnapshot[];
}

/** The files of a job, with running totals, so that a snapshot costs the same however many there are. */
export class FileTable {
  readonly counts: Record<FileState, number> = {
    waiting: 0,
    running: 0,
    asking: 0,
    retrying: 0,
    done: 0,
    skipped: 0,
    failed: 0,
  };
  /** The rows that are a plan's removals. They are in `counts` too. */
  readonly deletions: { total: number; done: number } = { total: 0, done: 0 };
  /** Skipped and failed files are in neither. */
  bytesTotal = 0;
  bytesDone = 0;
  /** Only grows: the measure of speed. */
  bytesMoved = 0;
  readonly #items: readonly TransferItem[];
  readonly #records: ReadonlyMap<string, FileRecord>;
  readonly #byKey = new Map<string, FileRow>();
  #rows: FileRow[] = [];
  #failed: FileRow[] = [];

  constructor(items: readonly TransferItem[], records: ReadonlyMap<string, FileRecord>) {
    this.#items = items;
    this.#records = records;
    for (const [key, record] of records) {
      if (record.state === 'folder') continue;
      const size = record.state === 'skipped' ? null : record.state === 'done' ? record.source.size : record.size;
      const lacking = record.state === 'begun' ? (record.resume ? lengthOf(record.resume.missing) : size) : 0;
      const state = record.state === 'begun' ? 'waiting' : record.state;
      this.update(this.row(key), { state, size, bytesDone: (size ?? 0) - (lacking ?? 0) });
    }
  }

  get size(): number {
    return this.#rows.length;
  }

  get firstError(): WherryError | null {
    return this.#failed[0]?.error ?? null;
  }

  get unfinishedKeys(): string[] {
    return this.#rows.filter(({ state }) => state !== 'done').map(({ key }) => key);
  }

  row(key: string): FileRow {
    let row = this.#byKey.get(key);
    if (!row) {
      const isDeletion = this.#items[Number(key)]?.step?.action === 'remove';
      row = { key, isDeletion, state: 'waiting', size: null, bytesDone: 0, error: null, isMet: false };
      this.#byKey.set(key, row);
      this.#rows.push(row);
      this.#count(row, 1);
    }
    return row;
  }

  update(row: FileRow, change: Partial<Omit<FileRow, 'key' | 'isDeletion'>>): void {
    if (change.state === 'failed' && row.state !== 'failed') this.#failed.push(row);
    this.#count(row, -1);
    Object.assign(row, change);
    this.#count(row, 1);
  }

  advance(row: FileRow, bytes: number): void {
    this.#count(row, -1);
    row.bytesDone += bytes;
    this.#count(row, 1);
    this.bytesMoved += bytes;
  }

  resetProgress(key: string): void {
    const row = this.#byKey.get(key);
    if (row) this.update(row, { bytesDone: 0 });
  }

  /** For a new run, which meets the failed ones again. */
  forgetFailures(): void {
    this.#failed = [];
    this.drop((row) => row.state === 'failed');
  }

  drop(isDropped: (row: FileRow) => boolean): void {
    this.#rows = this.#rows.filter((row) => {
      if (!isDropped(row)) return true;
      this.#count(row, -1);
      return !this.#byKey.delete(row.key);
    });
  }

  page(which: 'all' | 'failed', offset: number, count: number): FilePage {
    const rows = which === 'all' ? this.#rows : this.#failed;
    return { total: rows.length, files: rows.slice(offset, offset + count).map((row) => this.#snapshot(row)) };
  }

  #snapshot({ key, state, size, bytesDone, error }: FileRow): FileSnapshot {
    const record = this.#records.get(key);
    const target = urlOfKey(this.#items, key, 'target');
    if (record && 'path' in record) target.path = record.path;
    const source = urlOfKey(this.#items, key, 'source').safeHref;
    return { source, target: target.safeHref, state, size, bytesDone, error: error?.toJSON() ?? null };
  }

  #count({ isDeletion, state, size, bytesDone }: FileRow, sign: 1 | -1): void {
    this.counts[state] += sign;
    if (isDeletion) this.deletions.total += sign;
    if (isDeletion && state === 'done') this.deletions.done += sign;
    if (state === 'skipped' || state === 'failed') return;
    this.bytesTotal += sign * Math.max(size ?? 0, bytesDone);
    this.bytesDone += sign * bytesDone;
  }
}
