import type { JobSnapshot } from '../../shared/snapshots.ts';

/** A copy of one file that is running, but for `parts`. */
export function jobSnapshot(parts: Partial<JobSnapshot> = {}): JobSnapshot {
  return {
    id: 'a',
    kind: 'copy',
    state: 'running',
    source: 'ftp://ftp.example.org/pub/disc.iso',
    target: 'file:///srv/disc.iso',
    itemCount: 1,
    isTwoWay: false,
    hasFolders: false,
    isWalking: false,
    filesTotal: 1,
    filesDone: 0,
    filesSkipped: 0,
    filesFailed: 0,
    deletionsTotal: 0,
    deletionsDone: 0,
    bytesTotal: 0,
    bytesDone: 0,
    bytesPerSecond: 0,
    secondsLeft: null,
    retryAt: null,
    error: null,
    notes: [],
    verification: null,
    limit: null,
    startedAt: null,
    finishedAt: null,
    ...parts,
  };
}
