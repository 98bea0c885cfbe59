import { type ErrorData, toWherryError } from '../shared/errors.ts';
import type { JobSnapshot } from '../shared/snapshots.ts';
import { complain, jsonLine, printLines } from './terminal.ts';

/** The last line that `cp`, `mv` and `sync` print with `--json`. */
interface Summary
  extends Pick<JobSnapshot, 'state' | 'filesDone' | 'filesSkipped' | 'filesFailed' | 'verification' | 'notes'> {
  readonly bytes: number;
  readonly failures: readonly { readonly source: string; readonly target: string; readonly error: ErrorData }[];
  /** What ended the command before any file was tried. */
  readonly error?: ErrorData;
}

const NOTHING_DONE: Summary = {
  state: 'done',
  filesDone: 0,
  filesSkipped: 0,
  filesFailed: 0,
  bytes: 0,
  verification: null,
  notes: [],
  failures: [],
};

/** Call it after every complaint: a job can end well although a folder could not be read for it. */
export function printSummary(known: Partial<Summary>): Promise<void> {
  const summary = { ...NOTHING_DONE, ...known };
  return printLines([jsonLine(process.exitCode ? { ...summary, state: 'failed' } : summary)]);
}

/** A script that asked for a summary gets one also where the command fails before its job starts. */
export async function summariseFailure(command: Promise<void>, wantsSummary: boolean | undefined): Promise<void> {
  try {
    await command;
  } catch (thrown) {
    const error = toWherryError(thrown);
    complain(error);
    if (wantsSummary) await printSummary({ error });
  }
}
