import { chmodSync, utimesSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { nameForWindows, numberedName } from '../../../engine/transfer/free-name.ts';
import { folder, openSession, site, startJob, transfer } from './stage.ts';

function asking(answer) {
  const questions = [];
  const conflict = async (question) => {
    questions.push(question);
    return answer(question);
  };
  return { questions, session: openSession({ prompter: { conflict } }) };
}

describe('an existing file', () => {
  it.each([
    ['fail', 'failed', { 'old.txt': 'there', 'new.txt': 'there' }],
    ['ask', 'failed', { 'old.txt': 'there', 'new.txt': 'there' }],
    ['skip', 'done', { 'old.txt': 'there', 'new.txt': 'there' }],
    ['overwrite', 'done', { 'old.txt': 'arriving', 'new.txt': 'arriving' }],
    ['newer', 'done', { 'old.txt': 'arriving', 'new.txt': 'there' }],
    [
      'rename',
      'done',
      { 'old.txt': 'there', 'new.txt': 'there', 'old (2).txt': 'arriving', 'new (2).txt': 'arriving' },
    ],
  ])('is treated as “%s” says, with nobody to ask', async (onConflict, state, expected) => {
    const from = folder({ 'tree/old.txt': 'arriving', 'tree/new.txt': 'arriving' });
    const to = folder({ 'old.txt': 'there', 'new.txt': 'there' });
    utimesSync(to.path('old.txt'), 1e9, 1e9);
    utimesSync(to.path('new.txt'), 4e9, 4e9);
    expect((await transfer(from.url('tree'), to.url(), { onConflict })).state).toBe(state);
    expect(to.read()).toEqual(expected);
  });

  it('is asked about once for all, while other files go on', async () => {
    const from = folder({ 'tree/a': 'new', 'tree/b': 'new', 'tree/c': 'new' });
    const to = site({ 'tree/a': 'older', 'tree/b': 'older' });
    const { promise, resolve } = Promise.withResolvers();
    const { questions, session } = asking(() => promise);
    const job = startJob(from.url('tree'), to.url('tree'), { onConflict: 'ask', session });
    await expect.poll(() => job.snapshot()).toMatchObject({ state: 'asking', filesDone: 1 });
    resolve({ choice: 'overwrite', forAll: true });
    await job.finished;
    expect(questions).toMatchObject([{ reason: 'exists', source: { size: 3 }, target: { size: 5 } }]);
    expect(to.read()).toEqual(from.read());
  });

  it('is found even where listings hide it', async () => {
    const to = site({ 'tree/.secret': 'there' }, { after: ({ type }) => (type === 'listChildren' ? [] : undefined) });
    expect((await transfer(folder({ 'tree/.secret': 'new' }).url('tree'), to.url('tree'))).error.code).toBe(
      'alreadyExists',
    );
  });

  it('is not replaced if it is read-only, a folder or a device', async () => {
    const [from, to] = [folder({ file: 'new', tree: null }), folder({ locked: 'old', 'folder/inner': 'old' })];
    chmodSync(to.path('locked'), 0o444);
    const codeOf = async (source, target) => (await transfer(source, target, { onConflict: 'overwrite' })).error.code;
    expect(await codeOf(from.url('file'), to.url('locked'))).toBe('permissionDenied');
    expect(await codeOf(from.url('file'), to.url('folder'))).toBe('isADirectory');
    expect(await codeOf(from.url('tree'), to.url('locked'))).toBe('notADirectory');
    expect(to.read()).toEqual({ locked: 'old', 'folder/inner': 'old' });
  });

  it('is never written through a link that has a folder’s name', async () => {
    const tree = { 'tree/sub': { link: '../outside' }, outside: null };
    const to = folder(tree);
    const job = await transfer(folder({ 'tree/sub/file': '1' }).url('tree'), to.url('tree'), {
      onConflict: 'overwrite',
    });
    expect([job.error.code, to.read()]).toEqual(['notADirectory', tree]);
  });

  it('is duplicated when copied onto itself with “keep both”, and is otherwise an error', async () => {
    const place = folder({ 'a.tar.gz': '1', 'tree/b': '2' });
    expect((await transfer(place.url('tree'), place.url('tree'), { onConflict: 'overwrite' })).error.code).toBe(
      'sameFile',
    );
    for (const name of ['a.tar.gz', 'tree']) await transfer(place.url(name), place.url(name), { onConflict: 'rename' });
    expect(place.read()).toEqual({ 'a.tar.gz': '1', 'a (2).tar.gz': '1', 'tree/b': '2', 'tree (2)/b': '2' });
  });
});

describe('names that a target takes for one', () => {
  const TWINS = {
    'tree/Logo.png': 'upper',
    'tree/logo.png': 'lower',
    'tree/caf\u00e9': 'one',
    'tree/cafe\u0301': 'two',
  };

  it('are a conflict even under “overwrite”, in a second run too, so a move loses neither', async () => {
    const [from, to] = [folder(TWINS), site({}, { folds: true })];
    for (let run = 0; run < 2; run++) {
      const job = await transfer(from.url('tree'), to.url('tree'), { kind: 'move', onConflict: 'overwrite' });
      expect(job).toMatchObject({ filesFailed: 2, error: { message: expect.stringContaining('same name') } });
      expect({ ...from.read(), ...to.read() }).toEqual(TWINS);
    }
  });

  it.each([
    ['README.md', 'readme.md'],
    ['\u0416', '\u0436'],
    ['1\u00e9', '1e\u0301'],
  ])('include %s, which was there before a single file came', async (held, coming) => {
    const [from, to] = [folder({ [held]: 'newer', [coming]: 'other' }), site({ [held]: 'old' }, { folds: true })];
    const job = await transfer(from.url(coming), to.url(coming), { onConflict: 'overwrite' });
    expect([job.error?.message, to.read()]).toEqual([expect.stringContaining('same name'), { [held]: 'old' }]);
    await transfer(from.url(held), to.url(held), { onConflict: 'overwrite' });
    expect(to.read()).toEqual({ [held]: 'newer' });
  });

  it('can both be kept', async () => {
    const { questions, session } = asking(() => ({ choice: 'rename', forAll: true }));
    const to = site({}, { folds: true });
    await transfer(folder(TWINS).url('tree'), to.url('tree'), { onConflict: 'overwrite', session });
    expect(questions).toMatchObject([{ reason: 'folded', choices: ['skip', 'rename'] }]);
    expect(Object.values(to.read()).sort()).toEqual(['lower', 'one', 'two', 'upper']);
  });

  it('are no conflict where the target tells them apart', async () => {
    const [from, to] = [folder(TWINS), site()];
    for (let run = 0; run < 2; run++) {
      expect((await transfer(from.url('tree'), to.url('tree'), { onConflict: 'overwrite' })).state).toBe('done');
    }
    expect(to.read()).toEqual(TWINS);
  });

  it('include two sources of one name', async () => {
    const [from, to] = [folder({ 'a/file': '1', 'b/file': '2' }), site()];
    const items = ['a/file', 'b/file'].map((path) => ({ source: from.url(path), target: to.url('file') }));
    const job = await transfer(null, null, { items, kind: 'move', onConflict: 'overwrite' });
    expect(job.error.message).toContain('Two of the sources');
    expect([...Object.values(from.read()), to.read().file].filter(Boolean).sort()).toEqual(['1', '2']);
  });
});

describe('a name that Windows cannot hold', () => {
  const ODD = { 'tree/aux.txt': '1', 'tree/a:b': '2', 'tree/dot.': '3' };

  it('fails by name, or is changed on request', async () => {
    const to = site({}, { facts: { names: 'windows' } });
    const job = await transfer(folder(ODD).url('tree'), to.url('tree'), { onConflict: 'overwrite' });
    expect(job).toMatchObject({ filesFailed: 3, error: { code: 'invalidName' } });
    await transfer(folder(ODD).url('tree'), to.url('tree'), { onConflict: 'rename' });
    expect(to.read()).toEqual({ 'tree/_aux.txt': '1', 'tree/a_b': '2', 'tree/dot_': '3' });
  });

  it('gets a plain stand-in', () => {
    expect(['NUL', 'a\nb', 'end '].map(nameForWindows)).toEqual(['_NUL', 'a_b', 'end_']);
    expect([numberedName('.profile', 2, false), numberedName('v1.2', 3, true)]).toEqual(['.profile (2)', 'v1.2 (3)']);
  });
});
