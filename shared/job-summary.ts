import { displayName } from './names.ts';
import type { JobSnapshot } from './snapshots.ts';
import { Url } from './url.ts';

/** It will go on by itself, or as soon as a question is answered. */
export function isUnderWay({ state }: JobSnapshot): boolean {
  return state === 'waiting' || state === 'running' || state === 'asking' || state === 'retrying';
}

export function hasEnded({ state }: JobSnapshot): boolean {
  return state === 'done' || state === 'failed' || state === 'stopped';
}

/** The last name of a URL, or its host where it has none, for people to read. */
export function shortName(href: string): string {
  const url = new Url(href);
  return displayName(url.baseName || url.host || '/');
}

/** "notes.md", or "notes.md and 2 more". A plan goes by its folder. */
export function jobName({ source, itemCount, kind }: JobSnapshot): string {
  return itemCount > 1 && kind !== 'sync'
    ? `${shortName(source)} and ${(itemCount - 1).toLocaleString()} more`
    : shortName(source);
}

/** How the job ended, as a sentence without its full stop. */
export function jobOutcome(job: JobSnapshot): string {
  const work = `${{ copy: 'Copying', move: 'Moving', sync: 'Synchronising' }[job.kind]} ${jobName(job)}`;
  return `${work} ${job.state === 'done' ? 'is done' : job.state === 'stopped' ? 'was stopped' : 'failed'}`;
}

/** From 0 to 1, by bytes or else by files; null while neither total is known. */
export function shareDone(jobs: readonly JobSnapshot[]): number | null {
  const sum = (part: (job: JobSnapshot) => number): number => jobs.reduce((total, job) => total + part(job), 0);
  const bytes = sum((job) => job.bytesTotal);
  if (bytes > 0) return Math.min(1, sum((job) => job.bytesDone) / bytes);
  const settled = sum((job) => job.filesDone + job.filesSkipped + job.filesFailed);
  return settled > 0 ? Math.min(1, settled / sum((job) => job.filesTotal)) : null;
}
