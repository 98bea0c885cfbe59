import { describe, expect, it } from 'vitest';
import { fileCountText, progressText, queueText } from '../../../renderer/transfers/job-text.ts';
import { jobSnapshot } from '../../support/job-snapshot.ts';

const FOLDER = { hasFolders: true, filesTotal: 900, filesDone: 746, bytesTotal: 7.4e9, bytesDone: 4.6e9 };
const MOVING = { ...FOLDER, bytesPerSecond: 48.2e6, secondsLeft: 58 };
const PLAN = { kind: 'sync', hasFolders: true, filesTotal: 6, deletionsTotal: 2, bytesTotal: 1200, bytesDone: 1200 };
const MOVED = { kind: 'move', state: 'done', filesDone: 1 };

describe('the words on a job’s row', () => {
  it.each([
    [{}, 'Starting…'],
    [MOVING, '746 of 900 files · 4.6 of 7.4 GB · 48.2 MB/s · 58 s left'],
    [{ ...MOVING, bytesDone: 7.4e9 }, '746 of 900 files · 7.4 of 7.4 GB · finishing…'],
    [{ ...MOVING, state: 'paused', limit: 2e6 }, '746 of 900 files · 4.6 of 7.4 GB · limit 2.0 MB/s'],
    [{ ...FOLDER, isWalking: true, filesFailed: 2 }, '746 of 900+ files · 2 failed · 4.6 of 7.4 GB'],
    [{ bytesDone: 800e3, bytesTotal: 7.4e9 }, '800 KB of 7.4 GB'],
    [{ state: 'done', bytesDone: 1200, verification: 'size' }, '1.2 KB · size verified'],
    [{ state: 'done', bytesDone: 1200, verification: 'serverChecksum' }, '1.2 KB · checksum verified by the server'],
    [{ state: 'done', bytesDone: 1200, verification: 'none' }, '1.2 KB · could not be verified'],
    [{ state: 'done', filesSkipped: 1 }, 'Skipped'],
    [{ state: 'paused', bytesTotal: 40e6 }, 'Ready to resume · 40.0 MB'],
    [MOVED, 'Moved'],
    [{ ...MOVED, hasFolders: true }, 'Moved'],
    [{ ...MOVED, bytesDone: 1200, verification: 'size' }, 'Moved · 1.2 KB · size verified'],
    [{ ...MOVED, ...FOLDER, verification: 'size' }, 'Moved 746 files · 4.6 GB · size verified'],
    [{ ...MOVED, itemCount: 2, filesDone: 0, filesSkipped: 2 }, '2 skipped'],
    [{ ...MOVED, itemCount: 2, filesDone: 2 }, 'Moved 2 files'],
    [{ kind: 'move', state: 'stopped' }, 'Nothing was moved'],
    [{ ...PLAN, state: 'paused', filesDone: 5, deletionsDone: 1 }, '4 of 4 files · 1 of 2 deleted · 1.2 of 1.2 KB'],
    [
      { ...PLAN, state: 'done', filesDone: 6, deletionsDone: 2, verification: 'size' },
      '4 files · 1.2 KB · 2 deleted · size verified',
    ],
  ])('case %#', (parts, text) => expect(progressText(jobSnapshot(parts))).toBe(text));

  it('count as files no deletion, and no folder that was renamed or could not be made', () => {
    const jobs = [FOLDER, PLAN, { state: 'failed', hasFolders: true, filesFailed: 1 }, { ...MOVED, hasFolders: true }];
    expect(jobs.map((parts) => fileCountText(jobSnapshot(parts)))).toEqual([' (900 files)', ' (4 files)', '', '']);
  });
});

describe('the words about the whole queue', () => {
  it('count the jobs that wait, and not those that are paused', () => {
    const others = ['waiting', 'paused'].map((state) => jobSnapshot({ state, bytesTotal: 3e9 }));
    expect(queueText([jobSnapshot(MOVING), ...others])).toBe('48.2 MB/s · about 2 min left');
  });

  it('give a lower bound while a size is unknown', () => {
    expect(queueText([jobSnapshot(MOVING), jobSnapshot({ state: 'waiting' })])).toBe('48.2 MB/s · at least 58 s left');
  });
});
