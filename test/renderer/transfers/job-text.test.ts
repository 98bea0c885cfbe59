import { describe, expect, it } from 'vitest';
import { progressText, queueText } from '../../../renderer/transfers/job-text.ts';
import { jobSnapshot } from '../../support/job-snapshot.ts';

const FOLDER = { hasFolders: true, filesTotal: 900, filesDone: 746, bytesTotal: 7.4e9, bytesDone: 4.6e9 };
const MOVING = { ...FOLDER, bytesPerSecond: 48.2e6, secondsLeft: 58 };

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
  ])('case %#', (parts, text) => expect(progressText(jobSnapshot(parts))).toBe(text));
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
