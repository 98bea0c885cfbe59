import type { ErrorData } from './errors.ts';

/** What a protocol can be asked to do. */
export type ProtocolOperationType =
  | 'listChildren'
  | 'stat'
  | 'get'
  | 'put'
  | 'mkdir'
  | 'remove'
  | 'rename'
  | 'setAttributes'
  | 'link'
  | 'checksum'
  | 'serverCopy'
  | 'freeSpace';
export type OperationType = ProtocolOperationType | 'copy' | 'move';
export type OperationState = 'waiting' | 'inProgress' | 'done' | 'failed' | 'stopped';

export interface OperationSnapshot {
  readonly id: number;
  readonly type: OperationType;
  readonly url: string;
  readonly args: readonly string[];
  readonly state: OperationState;
  readonly error: ErrorData | null;
}

export interface SiteStatus {
  /** `Url.origin` of the site. */
  readonly origin: string;
  readonly state: 'closed' | 'connecting' | 'connected' | 'failed';
  /** Null until a connection has shown it. */
  readonly encrypted: boolean | null;
  /** The protocol, such as `ftpes`, under which this unencrypted server offers encryption. */
  readonly upgrade: string | null;
  readonly user: string | null;
}

export interface LogEntry {
  readonly time: number;
  readonly origin: string;
  /** Tells the site's connections apart. */
  readonly connection: number;
  readonly kind: 'command' | 'reply' | 'status' | 'error';
  /** Passwords are masked. */
  readonly text: string;
}

export type JobKind = 'copy' | 'move' | 'sync';
/** `asking` and `retrying` mean that nothing else in the job is running. */
export type JobState = 'waiting' | 'running' | 'asking' | 'retrying' | 'paused' | 'done' | 'failed' | 'stopped';
/** Weakest first. `none` is for a target that tells no size, and for text mode, which changes it. */
export type Verification = 'none' | 'size' | 'readBack' | 'serverChecksum';

export interface JobSnapshot {
  readonly id: string;
  readonly kind: JobKind;
  readonly state: JobState;
  /** The first item's source and target; the job has `itemCount` of them. */
  readonly source: string;
  readonly target: string;
  readonly itemCount: number;
  /** A plan that changes its source too. */
  readonly isTwoWay: boolean;
  readonly hasFolders: boolean;
  /** The totals still grow. */
  readonly isWalking: boolean;
  readonly filesTotal: number;
  readonly filesDone: number;
  readonly filesSkipped: number;
  /** Failed folders count too. */
  readonly filesFailed: number;
  /** How many of `filesTotal`, and of `filesDone`, are files and folders that a plan deletes. */
  readonly deletionsTotal: number;
  readonly deletionsDone: number;
  readonly bytesTotal: number;
  readonly bytesDone: number;
  readonly bytesPerSecond: number;
  readonly secondsLeft: number | null;
  /** When the next try is due. */
  readonly retryAt: number | null;
  /** The first failure, or the fault that is being retried. */
  readonly error: ErrorData | null;
  /** Sentences about what the job did other than as promised, each once. */
  readonly notes: readonly string[];
  /** The weakest check that any file had; null when no bytes were copied. */
  readonly verification: Verification | null;
  /** Bytes a second. */
  readonly limit: number | null;
  readonly startedAt: number | null;
  readonly finishedAt: number | null;
}

export type FileState = 'waiting' | 'running' | 'asking' | 'retrying' | 'done' | 'skipped' | 'failed';

/** One file of a job, or a folder that failed. */
export interface FileSnapshot {
  readonly source: string;
  readonly target: string;
  readonly state: FileState;
  readonly size: number | null;
  readonly bytesDone: number;
  readonly error: ErrorData | null;
}
