import { statSync, symlinkSync, writeFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { WherryError } from '../../../shared/errors.ts';
import { failing, folder, site, transfer } from './stage.ts';

const move = (source, target, options) => transfer(source, target, { kind: 'move', ...options });
const TREE = { 'tree/a': '1', 'tree/sub/b': '2', 'tree/empty': null };

describe('a move', () => {
  it('is a rename within one site', async () => {
    const place = site(TREE);
    expect((await move(place.url('tree'), place.url('moved'))).state).toBe('done');
    expect(place.read()).toEqual({ 'moved/a': '1', 'moved/sub/b': '2', 'moved/empty': null });
    expect(place.calls.map(({ type }) => type)).not.toContain('get');
  });

  it('merges folders by renaming each file', async () => {
    const place = folder({ ...TREE, 'old/sub/c': '3' });
    const { ino } = statSync(place.path('tree/sub/b'));
    await move(place.url('tree'), place.url('old'));
    expect(place.read()).toEqual({ 'old/a': '1', 'old/sub/b': '2', 'old/sub/c': '3', 'old/empty': null });
    expect(statSync(place.path('old/sub/b')).ino).toBe(ino);
  });

  it('copies where the site will not rename across its drives', async () => {
    const place = site(TREE, { before: failing(new WherryError('failed'), ({ type }) => type === 'rename') });
    await move(place.url('tree'), place.url('moved'));
    expect(place.read()).toEqual({ 'moved/a': '1', 'moved/sub/b': '2', 'moved/empty': null });
  });

  it('asks for the copy to be on disk, and removes the source only once that has its name', async () => {
    const [from, to] = [site({ file: '1' }), site()];
    const atRemoval = [];
    from.before = ({ type }) => type === 'remove' && atRemoval.push(to.read());
    await move(from.url('file'), to.url('file'));
    expect(to.calls.find(({ type }) => type === 'put').request.durable).toBe(true);
    expect([atRemoval, from.read()]).toEqual([[{ file: '1' }], {}]);
  });

  it('keeps the source when the target takes all the data and then refuses', async () => {
    const isRefused = ({ type, name }) => type === 'put' && name.startsWith('b_');
    const [from, to] = [folder(TREE), site({}, { after: failing(new WherryError('noSpace'), isRefused) })];
    expect((await move(from.url('tree'), to.url('tree'))).state).toBe('failed');
    expect(from.read()).toEqual({ 'tree/sub/b': '2' });
  });

  it('keeps a source whose conflict was skipped, and its folder', async () => {
    const [from, to] = [folder(TREE), site({ 'tree/sub/b': 'other' })];
    expect((await move(from.url('tree'), to.url('tree'), { onConflict: 'skip' })).state).toBe('done');
    expect([from.read(), to.read()['tree/sub/b']]).toEqual([{ 'tree/sub/b': '2' }, 'other']);
  });

  it('keeps the source when the target cannot confirm a size', async () => {
    const to = site({}, { after: ({ type }) => (type === 'put' ? { size: null } : undefined) });
    to.before = failing(new WherryError('permissionDenied'), ({ type }) => type === 'stat', 99);
    const from = folder({ file: '1' });
    expect((await move(from.url('file'), to.url('file'))).error.message).toContain('source has been kept');
    expect(from.read()).toEqual({ file: '1' });
  });

  it('copies again a source that was saved after its copy was made', async () => {
    const [from, to] = [folder({ file: 'first' }), site()];
    to.after = ({ type }) =>
      void (type === 'rename' && to.read().file === 'first' && writeFileSync(from.path('file'), 'second'));
    await move(from.url('file'), to.url('file'));
    expect([from.read(), to.read()]).toEqual([{}, { file: 'second' }]);
  });

  it('finishes when only the answer to the removal was lost', async () => {
    const from = site(
      { file: '1' },
      { after: failing(new WherryError('connectionLost'), ({ type }) => type === 'remove') },
    );
    const to = folder();
    expect((await move(from.url('file'), to.url('file'))).state).toBe('done');
    expect([from.read(), to.read()]).toEqual([{}, { file: '1' }]);
  });

  it('leaves the folders on a server that may hide files, and says why', async () => {
    const from = site(TREE, { facts: { removesOnlyEmptyFolders: false } });
    const job = await move(from.url('tree'), folder().url('tree'));
    expect(job.notes).toEqual([expect.stringContaining('may hide files')]);
    expect(from.read()).toEqual({ 'tree/sub': null, 'tree/empty': null });
  });

  it('removes a followed link, and never what it leads to', async () => {
    const links = { 'tree/out': { link: '../other' }, 'tree/z/late': { link: '../a' } };
    const [from, to] = [folder({ 'tree/a': '1', 'other/inner': '2', ...links }), site()];
    expect((await move(from.url('tree'), to.url('tree'))).state).toBe('done');
    expect(from.read()).toEqual({ 'other/inner': '2' });
    expect(to.read()).toEqual({ 'tree/a': '1', 'tree/out/inner': '2', 'tree/z/late': '1' });
  });

  it('renames to another case where the site ignores case', async () => {
    const place = site({ 'data.bin': '1' }, { folds: true });
    expect((await move(place.url('data.bin'), place.url('DATA.bin'))).state).toBe('done');
    expect(place.read()).toEqual({ 'DATA.bin': '1' });
  });
});

describe('a source that meets itself', () => {
  it.each([[[]], [['rename']]])('survives a move through a second address that lacks %j', async (lacks) => {
    const place = folder(TREE);
    const twin = site({}, { root: place.root, lacks });
    for (const path of ['tree/a', 'tree']) {
      const job = await move(place.url(path), twin.url(path), { onConflict: 'overwrite' });
      expect([job.error.code, place.read()]).toEqual(['sameFile', TREE]);
    }
  });

  it('is refused as a folder going into itself, by any address', async () => {
    const place = folder(TREE);
    const twin = site({}, { root: place.root });
    for (const kind of ['copy', 'move']) {
      for (const target of [place.url('tree/sub/tree'), twin.url('tree/sub/new')]) {
        const job = await transfer(place.url('tree'), target, { kind });
        expect([job.error.code, place.read()]).toEqual(['intoItself', TREE]);
      }
    }
  });

  it('ends when a link leads the copy into itself', async () => {
    const [place, elsewhere] = [folder(TREE), folder()];
    symlinkSync(place.path('tree/sub'), elsewhere.path('door'));
    expect((await transfer(place.url('tree'), elsewhere.url('door/copy'))).error.code).toBe('intoItself');
  });

  it('never lets a link replace the file that it leads to', async () => {
    const tree = { file: '1', pointer: { link: 'file' } };
    const place = folder(tree);
    const job = await move(place.url('pointer'), place.url('file'), { onConflict: 'overwrite' });
    expect([job.error?.code, place.read()]).toEqual(['sameFile', tree]);
  });
});
