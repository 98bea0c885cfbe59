import { execFileSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { appendFileSync, chmodSync, readFileSync, statSync, truncateSync, utimesSync, writeFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { WherryError } from '../../../shared/errors.ts';
import { again, failing, folder, openSession, site, startJob, transfer } from './stage.ts';

const BIG = randomBytes(1_000_000).toString('latin1');
const big = Buffer.from(BIG, 'latin1');
const denied = new WherryError('permissionDenied');

describe('a copy', () => {
  it('keeps a tree, with empty folders, times and executable bits', async () => {
    const from = folder({ 'tree/a b#?%.txt': 'one', 'tree/deep/er/big': big, 'tree/none': '', 'tree/empty': null });
    utimesSync(from.path('tree/deep/er/big'), 1e9, 1e9);
    utimesSync(from.path('tree/deep'), 1.1e9, 1.1e9);
    chmodSync(from.path('tree/none'), 0o755);
    const to = site();
    const job = await transfer(from.url('tree'), to.url('tree'));
    expect(job).toMatchObject({ state: 'done', filesDone: 3, bytesDone: 1_000_003, verification: 'size', notes: [] });
    expect(to.read()).toEqual(from.read());
    expect(statSync(to.path('tree/deep/er/big')).mtimeMs).toBe(1e12);
    expect(statSync(to.path('tree/deep')).mtimeMs).toBe(1.1e12);
    expect(statSync(to.path('tree/none')).mode & 0o111).toBe(0o111);
  });

  it('does not ask about files that a listing has described', async () => {
    const from = site({ 'tree/a': '1', 'tree/b': '2' });
    await transfer(from.url('tree'), folder().url('tree'));
    expect(from.calls.filter(({ type }) => type === 'stat').map(({ path }) => path)).toEqual(['/tree']);
  });

  it('leaves the old file whole until the new one is, and no old tail', async () => {
    const to = folder({ file: 'x'.repeat(2_000_000) });
    const seen = new Set();
    const from = site({ file: big }, { onBytes: () => seen.add(statSync(to.path('file')).size) });
    await transfer(from.url('file'), to.url('file'), { onConflict: 'overwrite' });
    expect([...seen]).toEqual([2_000_000]);
    expect(to.read()).toEqual({ file: BIG });
  });

  it('keeps a private file private, and a replaced file’s permissions', async () => {
    const [from, to] = [folder({ 'tree/key': '1', 'tree/page': '2' }), folder({ 'tree/page': 'old' })];
    chmodSync(from.path('tree/key'), 0o600);
    chmodSync(to.path('tree/page'), 0o660);
    await transfer(from.url('tree'), to.url('tree'), { onConflict: 'overwrite' });
    expect(['key', 'page'].map((name) => statSync(to.path(`tree/${name}`)).mode & 0o777)).toEqual([0o600, 0o660]);
  });

  it('copies a name of 255 bytes', async () => {
    const name = `${'é'.repeat(127)}x`;
    const [from, to] = [folder({ [name]: big }), folder()];
    await transfer(from.url(name), to.url(name));
    expect(to.read()).toEqual({ [name]: BIG });
  });

  it('copies links as links, and skips a FIFO with a note', async () => {
    const tree = { 'tree/file': '1', 'tree/up': { link: '..' }, 'tree/broken': { link: 'nowhere' } };
    const [from, to] = [folder(tree), folder()];
    execFileSync('mkfifo', [from.path('tree/pipe')]);
    const job = await transfer(from.url('tree'), to.url('tree'));
    expect(job).toMatchObject({ state: 'done', filesSkipped: 1, notes: [expect.stringContaining('FIFOs')] });
    expect(to.read()).toEqual(tree);
  });

  it('follows links where the target has none, and ends at a loop', async () => {
    const links = { 'tree/sub/back': { link: '..' }, 'tree/out': { link: '../other' }, 'tree/same': { link: 'file' } };
    const [from, to] = [folder({ 'tree/file': '1', 'other/inner': '2', ...links }), site()];
    expect(await transfer(from.url('tree'), to.url('tree'))).toMatchObject({ state: 'done', filesSkipped: 1 });
    expect(to.read()).toEqual({ 'tree/file': '1', 'tree/same': '1', 'tree/out/inner': '2', 'tree/sub': null });
  });

  it('goes on after a file fails, lists that file, and retries it alone', async () => {
    const from = site({ 'tree/a': '1', 'tree/bad': '2', 'tree/c': '3' });
    from.before = failing(denied, ({ type, name }) => type === 'get' && name === 'bad');
    const to = folder();
    const job = startJob(from.url('tree'), to.url('tree'));
    expect(await job.finished).toMatchObject({ state: 'failed', filesDone: 2, filesFailed: 1 });
    expect(job.failures(0, 9).files).toMatchObject([
      { source: from.url('tree/bad').href, error: { code: denied.code } },
    ]);
    expect(to.read()).toEqual({ 'tree/a': '1', 'tree/c': '3' });
    from.calls.length = 0;
    expect(await again(job)).toMatchObject({ state: 'done', filesDone: 3, filesTotal: 3 });
    expect(from.calls.filter(({ type }) => type === 'get').map(({ name }) => name)).toEqual(['bad']);
  });

  it('does not claim to be complete when a line of a listing was not understood', async () => {
    const [from, to] = [site({ 'tree/a': '1' }, { oddLine: '?? what' }), folder()];
    const { state, error } = await transfer(from.url('tree'), to.url('tree'));
    expect([state, error.code]).toEqual(['failed', 'incompleteListing']);
    expect(error.message).toContain('?? what');
    expect(to.read()).toEqual({ 'tree/a': '1' });
  });

  it('fails cleanly on a full disk', async () => {
    const to = site({ file: 'old' }, { after: failing(new WherryError('noSpace'), ({ type }) => type === 'put', 9) });
    const job = await transfer(folder({ file: big }).url('file'), to.url('file'), { onConflict: 'overwrite' });
    expect(job.error.code).toBe('noSpace');
    expect(to.read()).toEqual({ file: 'old' });
    expect(to.calls.filter(({ type }) => type === 'put')).toHaveLength(1);
  });

  it('takes a file that has grown since it was listed', async () => {
    const [from, to] = [site({ 'tree/log': 'short' }), folder()];
    from.before = ({ type }) =>
      type === 'get' && statSync(from.path('tree/log')).size < 9 && writeFileSync(from.path('tree/log'), big);
    expect(await transfer(from.url('tree'), to.url('tree'))).toMatchObject({ state: 'done', bytesTotal: big.length });
    expect(to.read()).toEqual({ 'tree/log': BIG });
  });

  it('notices a source that changes under it, and never delivers a mixture', async () => {
    const [from, to] = [site({ file: big }), folder()];
    from.onBytes = (bytes) => bytes === 65_536 && appendFileSync(from.path('file'), 'more');
    expect((await transfer(from.url('file'), to.url('file'), { retries: 1 })).error.code).toBe('sourceChanged');
    expect(to.read()).toEqual({});
  });

  it('works within a site that allows one connection', async () => {
    const place = site({ file: big });
    const session = openSession({ optionsFor: () => ({ connections: 1 }) });
    await transfer(place.url('file'), place.url('twin'), { session });
    expect(place.read()).toEqual({ file: BIG, twin: BIG });
  });
});

describe('verification', () => {
  it('refuses a copy that the target has cut short', async () => {
    const to = site();
    to.after = ({ type, path }) => {
      if (type !== 'put') return;
      truncateSync(to.path(path), 1);
      return { size: null };
    };
    const job = await transfer(folder({ file: 'whole' }).url('file'), to.url('file'), { retries: 0 });
    expect(job.error.code).toBe('verificationFailed');
    expect(to.read()).toEqual({});
  });

  it('finds a changed byte by reading back, and copies again', async () => {
    const to = site();
    let isSpoilt = false;
    to.after = ({ type, path }) => {
      if (type !== 'put' || isSpoilt) return;
      isSpoilt = true;
      writeFileSync(to.path(path), 'whale');
    };
    const job = await transfer(folder({ file: 'whole' }).url('file'), to.url('file'), { verify: true });
    expect(job).toMatchObject({ state: 'done', verification: 'readBack' });
    expect([isSpoilt, readFileSync(to.path('file'), 'utf8')]).toEqual([true, 'whole']);
  });
});

describe('a target that renames badly', () => {
  it('gets a direct write where it cannot rename, and the job says so', async () => {
    for (const settings of [{ lacks: ['rename'] }, { before: failing(denied, ({ type }) => type === 'rename', 99) }]) {
      const to = site({}, settings);
      const job = await transfer(folder({ file: '1' }).url('file'), to.url('file'));
      expect(job).toMatchObject({ state: 'done', notes: [expect.stringContaining('cannot rename')] });
      expect(to.calls.filter(({ type }) => type === 'put').map(({ name }) => name)).toEqual(['file']);
    }
  });

  it('has the old file moved aside where it cannot replace', async () => {
    const isReplacing = ({ type, request, name }) => type === 'rename' && request.replace && name.endsWith('part');
    const to = site({ file: 'old' }, { before: failing(new WherryError('failed'), isReplacing) });
    const job = await transfer(folder({ file: 'new' }).url('file'), to.url('file'), { onConflict: 'overwrite' });
    expect(job.notes).toEqual([expect.stringContaining('moved aside')]);
    expect(to.read()).toEqual({ file: 'new' });
  });

  it('gets the old file back when the new one cannot take its place', async () => {
    const isPlacing = ({ type, name }) => type === 'rename' && name.endsWith('part');
    const to = site({ file: 'old' }, { before: failing(denied, isPlacing, 9) });
    const job = await transfer(folder({ file: 'new' }).url('file'), to.url('file'), { onConflict: 'overwrite' });
    expect(job.state).toBe('failed');
    expect(to.read()).toEqual({ file: 'old' });
  });

  it('knows its own copy after a lost answer and then a full disk', async () => {
    const to = site({}, { after: failing(new WherryError('connectionLost'), ({ type }) => type === 'rename') });
    to.before = failing(new WherryError('noSpace'), ({ type }) => type === 'put' && 'file' in to.read());
    const job = startJob(folder({ file: '1' }).url('file'), to.url('file'));
    expect((await job.finished).error.code).toBe('noSpace');
    expect([(await again(job)).state, to.read()]).toEqual(['done', { file: '1' }]);
  });

  it('finishes when only the answer to the rename was lost', async () => {
    const to = site({}, { after: failing(new WherryError('connectionLost'), ({ type }) => type === 'rename') });
    expect((await transfer(folder({ file: '1' }).url('file'), to.url('file'))).state).toBe('done');
    expect(to.read()).toEqual({ file: '1' });
  });
});
