import { constants } from 'node:os';
import type { JobRequest } from '../engine/transfer/job-request.ts';
import type { TransferJob } from '../engine/transfer/transfer-job.ts';
import { shareDone } from '../shared/job-summary.ts';
import type { JobSnapshot } from '../shared/snapshots.ts';
import { Url } from '../shared/url.ts';
import type { CommandContext } from './command-context.ts';
import type { Flags } from './flags.ts';
import { byteCount, counted, duration } from './format.ts';
import { printSummary } from './summary.ts';
import { complain, notice, showStatus, tell } from './terminal.ts';

export const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;
const STATUS_TIME = 200;
const LONG_JOB_TIME = 3000;
const BAR_WIDTH = 20;
const CHECKS = { none: '', size: '', readBack: 'verified by reading back', serverChecksum: 'verified by checksum' };

export function settingsOf({ session, flags }: CommandContext): Pick<JobRequest, 'onConflict' | 'verify' | 'limit'> {
  const onConflict = flags.onConflict ?? (session.options.prompter ? 'ask' : 'fail');
  return { onConflict, verify: flags.verify ?? false, limit: flags.limit ?? null };
}

/** With memory to spare, V8 lets its heap grow to four times what is live before it collects. */
async function keepHeapSmall(): Promise<void> {
  (await import('node:v8')).setFlagsFromString('--heap-growing-percent=20');
}

function statusLine(job: JobSnapshot): string {
  if (job.state === 'retrying' && job.retryAt !== null) {
    return `Trying again in ${Math.max(0, Math.ceil((job.retryAt - Date.now()) / 1000))} s. ${job.error?.message ?? ''}`;
  }
  const filled = Math.round((shareDone([job]) ?? 0) * BAR_WIDTH);
  const parts = [
    `[${'#'.repeat(filled).padEnd(BAR_WIDTH, '.')}]`,
    `${byteCount(job.bytesDone)} of ${byteCount(job.bytesTotal)}${job.isWalking ? '+' : ''}`,
    job.filesTotal > 1 && `${job.filesDone}/${job.filesTotal}`,
    job.bytesPerSecond > 0 && `${byteCount(job.bytesPerSecond)}/s`,
    job.secondsLeft !== null && duration(job.secondsLeft),
  ];
  return parts.filter(Boolean).join('  ');
}

/**
 * Starts the job, shows its progress, and reports how it ended. A signal pauses it and sets the exit status; a second
 * one ends the process at once.
 */
export async function followJob(job: TransferJob, flags: Flags): Promise<JobSnapshot> {
  let interrupt: (signal: NodeJS.Signals) => void = () => {};
  const interrupted = new Promise<NodeJS.Signals>((resolve) => {
    interrupt = resolve;
  });
  for (const signal of SIGNALS) process.on(signal, interrupt);
  const timer = process.stderr.isTTY
    ? setInterval(() => showStatus(statusLine(job.snapshot())), STATUS_TIME)
    : undefined;
  setTimeout(keepHeapSmall, LONG_JOB_TIME).unref();
  job.start();
  const ending = await Promise.race([job.finished, interrupted]);
  for (const signal of SIGNALS) process.off(signal, interrupt);
  clearInterval(timer);
  showStatus('');
  if (typeof ending !== 'string') {
    await report(job, ending, flags);
    return ending;
  }
  job.pause();
  await job.settled;
  notice('Interrupted. Run the same command again to carry on.');
  process.exitCode = 128 + constants.signals[ending];
  return job.snapshot();
}

/** A folder that is renamed whole, and a deletion, each count as one and carry no bytes. */
function endingLine({ kind, filesDone, filesSkipped, filesFailed, bytesDone, verification }: JobSnapshot): string {
  const parts = [
    `${counted(filesDone, kind === 'copy' ? 'file' : 'item')} done${bytesDone > 0 ? ` (${byteCount(bytesDone)})` : ''}`,
    filesSkipped > 0 && `${filesSkipped} skipped`,
    filesFailed > 0 && `${filesFailed} failed`,
    CHECKS[verification ?? 'none'],
  ];
  return `${parts.filter(Boolean).join(', ')}.`;
}

async function report(job: TransferJob, ending: JobSnapshot, flags: Flags): Promise<void> {
  const { state, filesTotal, filesDone, filesSkipped, filesFailed, bytesDone, verification, notes } = ending;
  const failed = job.failures(0, filesFailed).files;
  const failures = failed.flatMap(({ source, target, error }) => (error ? [{ source, target, error }] : []));
  for (const { source, target, error } of failures) {
    // The error's own URL may be a partial name, which means nothing to the user.
    const isTargets =
      error.url !== null && error.url !== source && new Url(error.url).origin === new Url(target).origin;
    complain(error, isTargets ? target : source);
  }
  for (const note of notes) notice(note);
  const untried = filesTotal - filesDone - filesSkipped - filesFailed;
  if (untried > 0) notice(`${counted(untried, 'file')} had not been tried when the job gave up.`);
  if (failures.some(({ error }) => error.code === 'alreadyExists') && !flags.onConflict) {
    notice('Say what to do with existing files with --on-conflict skip, overwrite, newer or rename.');
  }
  if (flags.json) {
    const counts = { filesDone, filesSkipped, filesFailed, bytes: bytesDone };
    await printSummary({ state, ...counts, verification, notes, failures });
  } else if ((process.stderr.isTTY || flags.verify) && filesDone + filesSkipped > 0) {
    tell(endingLine(ending));
  }
}
