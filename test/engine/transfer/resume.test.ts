import { randomBytes } from 'node:crypto';
import { readdirSync, readFileSync, truncateSync, utimesSync, writeFileSync } from 'node:fs';
import { describe, expect, it, vi } from 'vitest';
import { WherryError } from '../../../shared/errors.ts';
import { again, failing, folder, openSession, site, startJob, transfer } from './stage.ts';

const MIB = 1024 * 1024;
const big = randomBytes(2 * MIB);
const lost = new WherryError('connectionLost');
const holds = (place, bytes) => readdirSync(place.root).length === 1 && readFileSync(place.path('file')).equals(bytes);
const cutAtHalf = () => site({ file: big }, { onBytes: failing(lost, (bytes) => bytes === MIB) });

describe('an interrupted file', () => {
  it.each([folder, site])('carries on after a dropped connection, into a %o', async (place) => {
    const [from, to] = [cutAtHalf(), place()];
    expect(await transfer(from.url('file'), to.url('file'))).toMatchObject({ state: 'done', bytesDone: big.length });
    expect([holds(to, big), from.bytesServed]).toEqual([true, big.length]);
  });

  it('carries on after a pause', async () => {
    const [from, to] = [site({ file: big }), folder()];
    from.onBytes = (bytes) => bytes === MIB && job.pause();
    const job = startJob(from.url('file'), to.url('file'));
    await expect.poll(() => job.state).toBe('paused');
    await job.settled;
    expect(readdirSync(to.root)).toEqual([expect.stringMatching(/^file_.*\.wherry1-part$/)]);
    await again(job);
    expect([holds(to, big), from.bytesServed]).toEqual([true, big.length]);
  });

  it('starts again if the source has changed meanwhile, even at the same size', async () => {
    const [from, to, other] = [cutAtHalf(), folder(), randomBytes(big.length)];
    const job = startJob(from.url('file'), to.url('file'), { retries: 0 });
    await job.finished;
    writeFileSync(from.path('file'), other);
    utimesSync(from.path('file'), 1e9, 1e9);
    await again(job);
    expect(holds(to, other)).toBe(true);
  });

  it('starts again if its partial file has been cut', async () => {
    const [from, to] = [cutAtHalf(), folder()];
    const job = startJob(from.url('file'), to.url('file'), { retries: 0 });
    await job.finished;
    truncateSync(to.path(readdirSync(to.root)[0]), 10);
    await again(job);
    expect(holds(to, big)).toBe(true);
  });

  it('starts again as one stream where a range is refused', async () => {
    const [from, to] = [cutAtHalf(), folder()];
    from.before = failing(new WherryError('rangeRefused'), ({ request }) => request.offset > 0, 99);
    await transfer(from.url('file'), to.url('file'));
    expect(holds(to, big)).toBe(true);
  });

  it('is not sent again when only the last answer was lost', async () => {
    const [from, to] = [site({ file: big }), site({}, { after: failing(lost, ({ type }) => type === 'put') })];
    await transfer(from.url('file'), to.url('file'));
    expect([holds(to, big), from.bytesServed]).toEqual([true, big.length]);
  });

  it('leaves nothing once the job is stopped', async () => {
    const [from, to] = [site({ file: big }), site()];
    from.onBytes = (bytes) => bytes === MIB && job.stop();
    const job = startJob(from.url('file'), to.url('file'));
    expect([(await job.finished).state, to.read()]).toEqual(['stopped', {}]);
  });

  it('resumes each of its segments', async () => {
    const huge = Buffer.concat(Array.from({ length: 50 }, (_, index) => Buffer.concat([big, Buffer.of(index)])));
    const [from, to] = [site({ file: huge }, { onBytes: failing(lost, (bytes) => bytes === 8 * MIB) }), folder()];
    await transfer(from.url('file'), to.url('file'));
    expect(from.calls.filter(({ type }) => type === 'get')).toHaveLength(6);
    expect(holds(to, huge)).toBe(true);
    expect(from.bytesServed).toBeLessThan(huge.length + MIB);
  });
});

describe('retrying', () => {
  it('waits as long as the server asks, and says until when', async () => {
    const busy = new WherryError('serverBusy', { retryAfter: 60_000 });
    const from = site({ file: '1' }, { before: failing(busy, ({ type }) => type === 'get') });
    const before = Date.now();
    const job = startJob(from.url('file'), folder().url('file'));
    await expect.poll(() => job.state).toBe('retrying');
    expect(job.snapshot().retryAt).toBeGreaterThanOrEqual(before + 60_000);
    expect(job.files(0, 1).files).toMatchObject([{ state: 'retrying', error: { code: 'serverBusy' } }]);
    job.stop();
  });

  it('gives up after the given number of tries', async () => {
    const from = site({ file: '1' }, { before: failing(lost, ({ type }) => type === 'get', 99) });
    expect((await transfer(from.url('file'), folder().url('file'))).error.code).toBe('connectionLost');
    expect(from.calls.filter(({ type }) => type === 'get')).toHaveLength(3);
  });

  it('ends the job at a refused password, without trying each file', async () => {
    const tree = Object.fromEntries(Array.from({ length: 100 }, (_, index) => [`tree/${index}`, '1']));
    const from = site(tree, { before: failing(new WherryError('loginIncorrect'), ({ type }) => type === 'get', 999) });
    const session = openSession({ optionsFor: () => ({ connections: 1 }) });
    const job = await transfer(from.url('tree'), folder().url('tree'), { session });
    expect(job).toMatchObject({ state: 'failed', filesFailed: 1, error: { code: 'loginIncorrect' } });
    expect(from.calls.filter(({ type }) => type === 'get').length).toBeLessThan(4);
  });
});

describe('a speed limit', () => {
  it('holds a job back, and can be lifted while it runs', async () => {
    const [from, to] = [folder({ file: big }), folder()];
    const job = startJob(from.url('file'), to.url('file'), { limit: 1000 });
    await vi.waitUntil(() => job.snapshot().bytesDone > 0, 10_000);
    expect(job.snapshot().bytesDone).toBeLessThan(100_000);
    job.limit = null;
    await job.finished;
    expect(holds(to, big)).toBe(true);
  });
});
