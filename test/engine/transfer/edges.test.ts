import { execFileSync } from 'node:child_process';
import { utimesSync, writeFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { WherryError } from '../../../shared/errors.ts';
import { again, failing, folder, site, startJob, transfer } from './stage.ts';

const big = 'x'.repeat(600_000);
const cutOnce = () => failing(new WherryError('connectionLost'), (bytes) => bytes > 100_000);

function dropBox(tree = {}) {
  const isForbidden = ({ type }) => type === 'rename' || type === 'remove';
  return site(tree, { before: failing(new WherryError('permissionDenied'), isForbidden, Number.POSITIVE_INFINITY) });
}

describe('a file that somebody writes between two runs', () => {
  it('is a conflict, even at the size of the unfinished copy', async () => {
    const to = folder();
    const job = startJob(site({ big }, { onBytes: cutOnce() }).url('big'), to.url('big'), { retries: 0 });
    expect((await job.finished).state).toBe('failed');
    writeFileSync(to.path('big'), 'y'.repeat(big.length));
    expect((await again(job)).error).toMatchObject({ code: 'alreadyExists' });
    expect(to.read().big[0]).toBe('y');
  });

  it('is not covered by leave to replace an older one', async () => {
    const to = folder({ big: 'old' });
    utimesSync(to.path('big'), 1, 1);
    const from = site({ big }, { onBytes: cutOnce() });
    const job = startJob(from.url('big'), to.url('big'), { retries: 0, onConflict: 'newer' });
    expect((await job.finished).state).toBe('failed');
    writeFileSync(to.path('big'), 'edited');
    expect(await again(job)).toMatchObject({ state: 'done', filesSkipped: 1 });
    expect(to.read()).toEqual({ big: 'edited' });
  });
});

describe('a drop box', () => {
  it('is left no partial file when a cut upload is sent again', async () => {
    const to = dropBox();
    const job = await transfer(site({ big }, { onBytes: cutOnce() }).url('big'), to.url('big'));
    expect([job.state, Object.keys(to.read()), to.read().big.length]).toEqual(['done', ['big'], big.length]);
  });

  it('is left no marker', async () => {
    const [from, to] = [folder({ 'tree/a': '1' }), dropBox({ tree: null })];
    await transfer(from.url('tree'), to.url('tree/tree'));
    expect([from.read(), to.read()]).toEqual([{ 'tree/a': '1' }, { 'tree/tree/a': '1' }]);
  });
});

describe('a job of one file', () => {
  it('fails if that is a FIFO', async () => {
    const place = folder();
    execFileSync('mkfifo', [place.path('pipe')]);
    expect((await transfer(place.url('pipe'), place.url('copy'))).error).toMatchObject({ code: 'unsupported' });
  });

  it('keeps both under a name of 255 bytes', async () => {
    const name = `${'x'.repeat(251)}.txt`;
    const place = folder({ [name]: '1' });
    await transfer(place.url(name), place.url(name), { onConflict: 'rename' });
    expect(place.read()).toEqual({ [name]: '1', [`${'x'.repeat(247)} (2).txt`]: '1' });
  });
});

describe('a server', () => {
  it('keeps a file that arrives during a long upload, though its rename always replaces', async () => {
    const to = site();
    to.before = ({ type, request }) => {
      if (type === 'put') writeFileSync(to.path('big'), 'theirs');
      if (type === 'rename') request.replace = true;
    };
    expect((await transfer(folder({ big }).url('big'), to.url('big'))).error).toMatchObject({ code: 'alreadyExists' });
    expect(to.read()).toEqual({ big: 'theirs' });
  });

  it('that ignores case and refuses to rename keeps a file that is moved to another case', async () => {
    const before = failing(new WherryError('permissionDenied'), ({ type }) => type === 'rename', 99);
    const place = site({ 'data.bin': '1' }, { folds: true, before });
    const job = await transfer(place.url('data.bin'), place.url('DATA.bin'), { kind: 'move' });
    expect([job.state, place.read()]).toEqual(['failed', { 'data.bin': '1' }]);
  });

  it('that has a file for every name ends the search for a free one', async () => {
    const to = site({ file: '1' });
    for (let number = 2; number <= 1000; number++) writeFileSync(to.path(`file (${number})`), '');
    const job = await transfer(folder({ file: '2' }).url('file'), to.url('file'), { onConflict: 'rename' });
    expect(job.error).toMatchObject({ code: 'limitExceeded' });
  });
});
