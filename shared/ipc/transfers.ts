import { z } from 'zod';
import type { FileSnapshot, JobSnapshot, LogEntry, OperationSnapshot } from '../snapshots.ts';
import { noArguments, request, urlArgument } from './request.ts';

const jobId = z.string().max(200);
const jobAction = z.enum(['pause', 'resume', 'stop', 'retry', 'remove']);
export type JobAction = z.infer<typeof jobAction>;

const fileQuery = z.strictObject({
  id: jobId,
  list: z.enum(['files', 'failures']),
  offset: z.int().min(0),
  count: z.int().min(1).max(1000),
});
export type FileQuery = z.infer<typeof fileQuery>;

export interface FilePage extends FileQuery {
  readonly total: number;
  readonly files: readonly FileSnapshot[];
}

export interface QueueChange {
  /** The ids of all jobs; null where they are as before. */
  readonly order: readonly string[] | null;
  /** Only those that differ from before. */
  readonly jobs: readonly JobSnapshot[];
  /** The watched page; null where it is as before. */
  readonly page: FilePage | null;
}

export interface OperationRow extends OperationSnapshot {
  readonly time: number;
  /** The new place, for a rename. */
  readonly to: string | null;
  readonly canRetry: boolean;
}

export interface LogRow extends LogEntry {
  readonly id: number;
}

/** Rows that are new or have changed. With `isWhole` they replace all that came before. */
export interface RowBatch<Row> {
  readonly rows: readonly Row[];
  readonly isWhole: boolean;
  /** How many of the latest rows to keep. */
  readonly kept: number;
}

const history = z.enum(['operations', 'log']);
export type HistoryName = z.infer<typeof history>;

export const transferRequests = {
  /** Has the next `transfers.changed` tell everything. The answer counts the paused jobs, as those of an earlier run are. */
  'transfers.follow': request(noArguments).returns<number>(),
  /** Queues a job, and answers when it has ended. */
  'transfers.run': request(
    z.strictObject({
      kind: z.enum(['copy', 'move']),
      /** The handler checks these URLs, a slice at a time. */
      sources: z.array(z.string().max(65_536)).min(1),
      targetFolder: urlArgument,
      onConflict: z.enum(['ask', 'fail', 'overwrite', 'skip', 'rename', 'newer']).optional(),
    }),
  ).returns<JobSnapshot>(),
  'transfers.act': request(z.strictObject({ id: jobId, action: jobAction })).returns(),
  'transfers.actOnAll': request(z.enum(['pauseAll', 'resumeAll', 'clearFinished'])).returns(),
  'transfers.moveBefore': request(z.strictObject({ id: jobId, before: jobId.nullable() })).returns(),
  'transfers.limit': request(z.strictObject({ id: jobId, limit: z.int().min(1).nullable() })).returns(),
  'transfers.files': request(fileQuery).returns<FilePage>(),
  /** Like `transfers.files`, and later changes of that page come with `transfers.changed`. */
  'transfers.watchFiles': request(fileQuery.nullable()).returns<FilePage | null>(),
  /** The answer to `transfers.quitWanted`. */
  'transfers.quitAnyway': request(noArguments).returns(),
  /** Rows are sent only while their tab is on show. */
  'history.watch': request(z.strictObject({ name: history, isWatched: z.boolean() })).returns(),
  'history.clear': request(history).returns(),
  'history.retry': request(z.int()).returns(),
  'history.stop': request(z.int()).returns(),
};

export interface TransferEvents {
  'transfers.changed': QueueChange;
  'transfers.finished': JobSnapshot;
  /** The user wants to quit, and these sentences say what is unfinished. */
  'transfers.quitWanted': readonly string[];
  'history.operations': RowBatch<OperationRow>;
  'history.log': RowBatch<LogRow>;
}
