import { isUnderWay } from '../../shared/job-summary.ts';
import type { JobSnapshot, JobState, Verification } from '../../shared/snapshots.ts';
import { Url } from '../../shared/url.ts';
import { formatCount, formatDuration, formatNumber, formatSize, formatSpeed } from '../format.ts';
import type { Tone } from '../ui/state-pill.tsx';

const STATES: Readonly<Record<Exclude<JobState, 'running'>, readonly [string, Tone]>> = {
  waiting: ['Waiting', 'idle'],
  asking: ['Asking', 'warning'],
  retrying: ['Retrying', 'warning'],
  paused: ['Paused', 'idle'],
  done: ['Done', 'success'],
  failed: ['Failed', 'danger'],
  stopped: ['Stopped', 'idle'],
};

const VERIFICATIONS: Readonly<Record<Verification, string>> = {
  none: 'could not be verified',
  size: 'size verified',
  readBack: 'checksum verified by reading back',
  serverChecksum: 'checksum verified by the server',
};

export function stateOf({ state, kind }: JobSnapshot): readonly [label: string, tone: Tone] {
  return state === 'running' ? [{ copy: 'Copying', move: 'Moving', sync: 'Syncing' }[kind], 'active'] : STATES[state];
}

/** The folders that the job works between. */
export function endsOf({ kind, source, target }: JobSnapshot): readonly [from: Url, to: Url] {
  const folderOf = (href: string): Url => (kind === 'sync' ? new Url(href) : new Url(href).parent());
  return [folderOf(source), folderOf(target)];
}

export function isSingleFile({ itemCount, hasFolders, kind }: JobSnapshot): boolean {
  return itemCount === 1 && !hasFolders && kind !== 'sync';
}

/** "4.6 of 7.4 GB", or "800 KB of 7.4 GB". */
export function formatSizeOf(done: number, total: number): string {
  if (total < done || total === 0) return formatSize(done);
  const whole = formatSize(total);
  const unit = whole.slice(whole.lastIndexOf(' '));
  const part = formatSize(done);
  return `${part.endsWith(unit) ? part.slice(0, -unit.length) : part} of ${whole}`;
}

function joined(...parts: readonly (string | false | null)[]): string {
  return parts.filter(Boolean).join(' · ');
}

/** A folder that is moved by renaming is never looked into, so nothing knows how many files it has. */
function mayBeRenamed({ kind, hasFolders, verification }: JobSnapshot): boolean {
  return kind === 'move' && hasFolders && verification === null;
}

/** " (12 files)", to follow a folder's name. What failed may be a folder, so a job with failures gives no count. */
export function fileCountText(job: JobSnapshot): string {
  const count = job.filesTotal - job.deletionsTotal;
  const isKnown = !job.isWalking && job.filesFailed === 0 && !mayBeRenamed(job);
  return job.hasFolders && isKnown && count > 0 ? ` (${formatCount(count, 'file')})` : '';
}

function doneText(job: JobSnapshot): string {
  const { kind, filesSkipped, deletionsDone, verification } = job;
  const isSingle = isSingleFile(job);
  if (isSingle && filesSkipped > 0) return 'Skipped';
  const count = job.filesDone - deletionsDone;
  const files = !isSingle && count > 0 && !mayBeRenamed(job) && formatCount(count, 'file');
  const isMoved = kind === 'move' && (count > 0 || filesSkipped === 0);
  const text = joined(
    isMoved ? `Moved ${files || ''}`.trim() : files,
    verification !== null && formatSize(job.bytesDone),
    deletionsDone > 0 && `${formatNumber(deletionsDone)} deleted`,
    filesSkipped > 0 && `${formatNumber(filesSkipped)} skipped`,
    verification && VERIFICATIONS[verification],
  );
  return text || 'No data had to be copied';
}

export function progressText(job: JobSnapshot): string {
  const { state, filesFailed, deletionsDone, deletionsTotal, bytesPerSecond, secondsLeft, limit } = job;
  if (state === 'done') return doneText(job);
  const isSingle = isSingleFile(job);
  const filesTotal = job.filesTotal - deletionsTotal;
  const filesSettled = Math.min(filesTotal, job.filesDone - deletionsDone + job.filesSkipped);
  const isUnbegun = (state === 'paused' || state === 'waiting') && job.bytesDone === 0;
  const bytes = isUnbegun ? formatSize(job.bytesTotal) : formatSizeOf(job.bytesDone, job.bytesTotal);
  const isRunning = state === 'running';
  const total = job.isWalking ? `${formatNumber(filesTotal)}+ files` : formatCount(filesTotal, 'file');
  // With a checksum to read back, this can take as long as the copy did.
  const isFinishing = isRunning && !job.isWalking && job.bytesTotal > 0 && job.bytesDone === job.bytesTotal;
  const isMoving = isRunning && !isFinishing;
  const text = joined(
    !isSingle && filesTotal > 0 && `${formatNumber(filesSettled)} of ${total}`,
    deletionsTotal > 0 && `${formatNumber(deletionsDone)} of ${formatNumber(deletionsTotal)} deleted`,
    filesFailed > 0 && `${formatNumber(filesFailed)} failed`,
    job.bytesTotal + job.bytesDone > 0 && bytes,
    isMoving && bytesPerSecond > 0 && formatSpeed(bytesPerSecond),
    isFinishing && 'finishing…',
    isMoving && secondsLeft !== null && `${formatDuration(secondsLeft)} left`,
    state !== 'stopped' && limit !== null && `limit ${formatSpeed(limit)}`,
  );
  if (state === 'waiting') return joined('Waiting for its turn', text);
  if (state === 'asking') return joined('Waiting for your answer', text);
  if (isRunning) return text || (isSingle ? 'Starting…' : 'Looking for files…');
  if (state === 'paused') return joined(isUnbegun && 'Ready to resume', text);
  return text || `Nothing was ${job.kind === 'move' ? 'moved' : 'copied'}`;
}

/** "48.2 MB/s · about 1 min left", for the whole queue. */
export function queueText(jobs: readonly JobSnapshot[]): string {
  const underWay = jobs.filter(isUnderWay);
  const speed = underWay.reduce((sum, job) => sum + (job.state === 'running' ? job.bytesPerSecond : 0), 0);
  if (speed === 0) return '';
  const bytesLeft = underWay.reduce((sum, job) => sum + Math.max(0, job.bytesTotal - job.bytesDone), 0);
  const seconds = underWay.reduce((most, job) => Math.max(most, job.secondsLeft ?? 0), bytesLeft / speed);
  const isKnown = underWay.every((job) => !job.isWalking && job.bytesTotal > 0);
  return joined(
    formatSpeed(speed),
    seconds >= 1 && `${isKnown ? 'about' : 'at least'} ${formatDuration(seconds)} left`,
  );
}
