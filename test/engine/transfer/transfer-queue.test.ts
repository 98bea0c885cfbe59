import { randomBytes } from 'node:crypto';
import { appendFileSync, readdirSync, readFileSync, statSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it, onTestFinished } from 'vitest';
import { parseJournal } from '../../../engine/transfer/journal-format.ts';
import { stampOf } from '../../../engine/transfer/stamp.ts';
import { TransferQueue } from '../../../engine/transfer/transfer-queue.ts';
import { WherryError } from '../../../shared/errors.ts';
import { temporaryFolder } from '../../support/temporary-folder.ts';
import { failing, folder, openSession, site } from './stage.ts';

const MIB = 1024 * 1024;
const big = randomBytes(2 * MIB);

async function openQueue(journals = temporaryFolder(), connections = 4) {
  const notices = [];
  const session = openSession({ optionsFor: () => ({ connections }) });
  const queue = new TransferQueue(session, { folder: journals, onNotice: (text) => notices.push(text) });
  onTestFinished(() => queue.close());
  await queue.restore();
  return { queue, journals, notices, session };
}

const copy = (source, target) => ({ kind: 'copy', items: [{ source, target }], onConflict: 'fail' });

/** A queue that was closed half way through a folder. */
async function leftHalfDone() {
  const [from, to] = [site({ 'tree/small': '1', 'tree/big': big }), folder()];
  const { queue, journals } = await openQueue();
  const source = Object.assign(from.url('tree'), { user: 'me', password: 'hunter2' });
  const job = queue.add(copy(source, to.url('tree')));
  const { promise, resolve } = Promise.withResolvers();
  from.onBytes = (bytes) => bytes === MIB && promise;
  await expect.poll(() => job.snapshot()).toMatchObject({ filesDone: 1, bytesDone: MIB + 1 });
  const closing = queue.close();
  resolve();
  await closing;
  from.onBytes = undefined;
  return { from, to, journals, file: join(journals, `${job.id}.jsonl`) };
}

describe('the queue', () => {
  it('starts jobs in its order, as connections come free', async () => {
    const [from, to] = [site({ a: '1', b: '2', c: '3' }), folder()];
    const { queue } = await openQueue(undefined, 1);
    const [a, b, c] = ['a', 'b', 'c'].map((name) => queue.add(copy(from.url(name), to.url(name))));
    queue.moveBefore(c.id, b.id);
    await Promise.all([a, b, c].map((job) => job.finished));
    expect(from.calls.filter(({ type }) => type === 'get').map(({ name }) => name)).toEqual(['a', 'c', 'b']);
  });

  it('lets a job pass a long one while the site has connections to spare', async () => {
    const [from, to] = [site({ big, small: '1' }), folder()];
    const { queue } = await openQueue();
    const long = queue.add({ ...copy(from.url('big'), to.url('big')), limit: 1000 });
    await queue.add(copy(from.url('small'), to.url('small'))).finished;
    expect(long.state).toBe('running');
  });

  it('tells of each end once, and keeps nothing of a finished job', async () => {
    const { queue, journals } = await openQueue();
    const ends = [];
    queue.on('finished', ({ state }) => ends.push(state));
    queue.add(copy(folder({ a: '1' }).url('a'), folder().url('a')));
    await expect.poll(() => ends).toEqual(['done']);
    queue.clearFinished();
    expect([queue.jobs, readdirSync(journals)]).toEqual([[], []]);
  });

  it('removes the partial files of a restored job that is removed', async () => {
    const { to, journals } = await leftHalfDone();
    const { queue } = await openQueue(journals);
    queue.remove(queue.jobs[0].id);
    await queue.close();
    expect([to.read(), readdirSync(journals)]).toEqual([{ 'tree/small': '1' }, []]);
  });
});

describe('the journal', () => {
  it('shows how far an upload had got where the target confirms nothing, and asks the target on resuming', async () => {
    const [from, to] = [site({ big }), site({}, { before: ({ request }) => delete request.onConfirmed })];
    const { queue, journals } = await openQueue(undefined, 1);
    const job = queue.add(copy(from.url('big'), to.url('big')));
    const { promise, resolve } = Promise.withResolvers();
    from.onBytes = (bytes) => bytes === MIB && promise;
    await expect.poll(() => job.snapshot().bytesDone).toBe(MIB);
    const closing = queue.close();
    resolve();
    await closing;
    from.onBytes = undefined;
    truncateSync(to.path(readdirSync(to.root)[0]), 1000);
    const restored = (await openQueue(journals)).queue;
    expect(restored.jobs[0].snapshot().bytesDone).toBeGreaterThanOrEqual(MIB);
    restored.resumeAll();
    await restored.jobs[0].finished;
    expect(readFileSync(to.path('big')).equals(big)).toBe(true);
  });

  it('brings a job back paused, despite a torn last write, and nothing is fetched twice', async () => {
    const { from, to, journals, file } = await leftHalfDone();
    expect(readFileSync(file, 'utf8')).not.toContain('hunter2');
    expect(statSync(file).mode & 0o077).toBe(0);
    appendFileSync(file, '{"key":"0/big","record":{"sta');
    const { queue, notices } = await openQueue(journals);
    expect(queue.jobs[0].snapshot()).toMatchObject({ state: 'paused', filesDone: 1, bytesDone: MIB + 1 });
    queue.resumeAll();
    expect(await queue.jobs[0].finished).toMatchObject({ state: 'done', filesDone: 2 });
    expect(to.read()).toEqual(from.read());
    expect([from.bytesServed, notices]).toEqual([big.length + 1, []]);
  });

  it('does not trust, after a restart of the machine, bytes that were never flushed', async () => {
    const { from, to, journals, file } = await leftHalfDone();
    writeFileSync(file, readFileSync(file, 'utf8').replace(/"boot":\d+/g, '"boot":1'));
    const partial = readdirSync(to.path('tree')).find((name) => name.endsWith('part'));
    writeFileSync(to.path(`tree/${partial}`), Buffer.alloc(MIB));
    const { queue } = await openQueue(journals);
    queue.resumeAll();
    await queue.jobs[0].finished;
    expect(to.read()).toEqual(from.read());
  });

  it('is set aside, whole, when it is damaged', async () => {
    const { journals, file } = await leftHalfDone();
    const damaged = readFileSync(file, 'utf8').replace('"key"', '\0\0\0');
    writeFileSync(file, damaged);
    const { queue, notices } = await openQueue(journals);
    expect([queue.jobs, notices]).toEqual([[], [expect.stringContaining('line 3 is damaged')]]);
    expect(readdirSync(journals).map((name) => readFileSync(join(journals, name), 'utf8'))).toEqual([damaged]);
  });

  it('is left alone when it is from a newer version', async () => {
    const journals = folder({ 'job.jsonl': '{"version":2}\n' });
    const { notices } = await openQueue(journals.root);
    expect([notices, journals.read()]).toEqual([
      [expect.stringContaining('newer')],
      { 'job.jsonl': '{"version":2}\n' },
    ]);
  });

  it('belongs to one process at a time', async () => {
    const { journals } = await leftHalfDone();
    const [first, second] = [await openQueue(journals), await openQueue(journals)];
    expect([first.queue.jobs.length, second.queue.jobs.length]).toEqual([1, 0]);
  });

  it('is not needed for a job to run', async () => {
    const { queue, notices } = await openQueue(folder({ file: '' }).path('file/queue'));
    expect((await queue.add(copy(folder({ a: '1' }).url('a'), folder().url('a'))).finished).state).toBe('done');
    expect(notices).toEqual([expect.stringContaining('cannot be saved')]);
  });

  const VERSION_1 = [
    '{"version":1,"id":"j","kind":"move","onConflict":"ask","verify":true,"limit":null,"order":7,"itemCount":1}',
    '{"source":"ftp://me@host/a%20b","target":"file:///to/a%20b"}',
    '{"key":"0","record":{"state":"folder","path":"/to/a b"}}',
    '{"key":"0/x","record":{"state":"begun","path":"/to/a b/x","size":9,"mayReplace":false,"resume":{"source":{"size":9,"modified":5,"timePrecision":1000,"timeZoneIsGuess":false},"etag":null,"missing":[[4,9]],"missingOnDisk":[[0,9]],"boot":1}}}',
    '{"settings":{"onConflict":"skip"}}',
    '',
  ].join('\n');

  it('reads version 1', async () => {
    const { job } = await parseJournal(VERSION_1);
    expect(job).toMatchObject({ id: 'j', kind: 'move', onConflict: 'skip', verify: true, order: 7 });
    expect([job.items[0].source.path, job.records.get('0/x').resume.missing]).toEqual(['/a b', [[4, 9]]]);
  });

  it('gives a job or names the damage, however it is cut or altered', async () => {
    const change = fc.tuple(fc.nat(VERSION_1.length), fc.nat(30), fc.string({ maxLength: 4 }));
    const property = fc.asyncProperty(change, async ([at, length, text]) => {
      const reading = await parseJournal(VERSION_1.slice(0, at) + text + VERSION_1.slice(at + length));
      expect(Object.keys(reading)[0]).toMatch(/^(job|damage|newerVersion)$/);
    });
    await fc.assert(property, { seed: 5, numRuns: 500 });
  });
});

describe('a plan', () => {
  async function planned(from, to, steps) {
    const { queue, session } = await openQueue();
    const items = [];
    for (const [path, action] of Object.entries(steps)) {
      const found = await session.run('stat', to.url(path), {}).catch(() => null);
      const expected = found?.type === 'file' ? stampOf(found) : null;
      items.push({ source: from.url(path), target: to.url(path), step: { action, expected } });
    }
    return () => queue.add({ kind: 'sync', items, onConflict: 'fail' }).finished;
  }
  const STEPS = { 'new/a': 'file', new: 'folder', b: 'file', extra: 'remove', 'extra/c': 'remove' };
  const ends = () => [folder({ 'new/a': '1', 'new/left out': '', b: '2' }), site({ b: 'old', 'extra/c': '3' })];

  it('is carried out step by step', async () => {
    const [from, to] = ends();
    expect((await (await planned(from, to, STEPS))()).state).toBe('done');
    expect(to.read()).toEqual({ 'new/a': '1', b: '2' });
  });

  it('deletes nothing after a failure', async () => {
    const [from, to] = ends();
    to.before = failing(new WherryError('permissionDenied'), ({ type }) => type === 'put');
    expect((await (await planned(from, to, STEPS))()).notes).toContainEqual(
      expect.stringContaining('Nothing was deleted'),
    );
    expect(to.read()['extra/c']).toBe('3');
  });

  it.each(['b', 'extra/c'])('leaves %s alone when it has changed since', async (path) => {
    const [from, to] = ends();
    const run = await planned(from, to, STEPS);
    writeFileSync(to.path(path), 'edited since');
    expect([(await run()).state, to.read()[path]]).toEqual(['failed', 'edited since']);
  });
});
