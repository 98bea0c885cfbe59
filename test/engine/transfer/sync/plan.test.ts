import { chmodSync, readdirSync, statSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { makePlan } from '../../../../engine/transfer/sync/plan.ts';
import { WherryError } from '../../../../shared/errors.ts';
import { actionOn, settleChoices, totalsOf } from '../../../../shared/sync-plan.ts';
import { UrlInfo } from '../../../../shared/url-info.ts';
import { failing, folder, openSession, site } from '../stage.ts';
import { actionsOf, edit, LONG_AGO, setTime, syncing } from './syncing.ts';

const between = (from, to, settings) => syncing(openSession(), from.url(), to.url(), settings);
const totals = ({ entries, files }, choices = entries.map(({ action }) => action)) =>
  totalsOf(entries, settleChoices(entries, choices), files);

/** Few names, so that the two trees often share one, as files, as folders, or as one of each. */
const { tree: randomTree } = fc.letrec((tie) => ({
  tree: fc.dictionary(fc.constantFrom('a', 'b', 'B', '.c', 'd e'), tie('entry'), { maxKeys: 4, noNullPrototype: true }),
  entry: fc.oneof({ maxDepth: 2 }, fc.constantFrom('', 'x', 'y', 'zz'), tie('tree')),
}));

function paths(tree, above = '') {
  const entries = Object.entries(tree).flatMap(([name, entry]) => {
    if (typeof entry === 'string') return [[above + name, entry]];
    return Object.keys(entry).length === 0 ? [[above + name, null]] : Object.entries(paths(entry, `${above}${name}/`));
  });
  return Object.fromEntries(entries);
}

/** Equal bytes may have equal times; different bytes never do, as no real edit would. */
function dated(place, shift) {
  for (const [path, content] of Object.entries(place.read())) {
    if (content !== null) setTime(place.path(path), LONG_AGO + (content.charCodeAt(0) || 0) * 2000 + shift);
  }
  return place;
}

describe('for random pairs of trees', () => {
  it('a mirror ends identical, and a second run plans nothing', async () => {
    const property = fc.asyncProperty(
      randomTree,
      randomTree,
      fc.constantFrom(0, 3_600_000),
      fc.boolean(),
      async (one, other, shift, isUp) => {
        const [local, remote] = [dated(folder(paths(one)), 0), dated(site(paths(other)), shift)];
        const wanted = (isUp ? local : remote).read();
        const sync = between(local, remote, { direction: isUp ? 'toRight' : 'toLeft', deletes: true });
        expect((await sync.run())?.error ?? null).toBe(null);
        expect([local.read(), remote.read(), (await sync.plan()).entries]).toEqual([wanted, wanted, []]);
      },
    );
    await fc.assert(property, { seed: 8, numRuns: 60 });
  });

  it('an update both ways loses no name, and a second run plans nothing', async () => {
    const property = fc.asyncProperty(randomTree, randomTree, async (one, other) => {
      const ends = [dated(folder(paths(one)), 0), dated(site(paths(other)), 0)];
      const before = ends.map((end) => end.read());
      const sync = between(...ends, { direction: 'both', deletes: true });
      await sync.run();
      for (const [index, end] of ends.entries()) {
        for (const [path, content] of Object.entries(before[index]).filter(([, content]) => content !== null)) {
          const rival = before[1 - index][path];
          expect(end.read()[path]).toBe(typeof rival === 'string' && rival > content ? rival : content);
        }
      }
      expect(await sync.actions()).toEqual([]);
    });
    await fc.assert(property, { seed: 8, numRuns: 30 });
  });
});

describe('comparing', () => {
  it('finds by content an edit that kept size and time, and spares a file that was only touched', async () => {
    const [from, to] = [folder({ edited: 'new', touched: 'same' }), site({ edited: 'old', touched: 'same' })];
    for (const path of [from.path('edited'), to.path('edited'), to.path('touched')]) setTime(path, LONG_AGO);
    const sync = between(from, to);
    expect([await sync.actions(), await sync.actions({ byContent: true })]).toEqual([
      ['toRight touched'],
      ['toRight edited'],
    ]);
  });

  it('finds a second edit within the second that the server shows', async () => {
    const second = Math.floor(Date.now() / 1000) * 1000 + 60_000;
    const from = folder({ file: '' });
    const to = site({}, { after: ({ type }) => (type === 'listChildren' ? wholeSeconds() : undefined) });
    const wholeSeconds = () =>
      readdirSync(to.root).map((name) => new UrlInfo({ name, type: 'file', size: 1, modified: second }));
    const sync = between(from, to);
    edit(from.path('file'), '1', second + 100);
    await sync.run();
    expect(await sync.actions()).toEqual([]);
    edit(from.path('file'), '2', second + 600);
    expect(await sync.actions()).toEqual(['toRight file']);
  });

  it('reads a file once where a server that cannot set times has a newer one of the same size', async () => {
    const [from, to] = [
      folder({ same: 'abc', other: 'abc' }),
      site({ same: 'abc', other: 'xyz' }, { lacks: ['setAttributes'] }),
    ];
    for (const name of ['same', 'other']) setTime(from.path(name), LONG_AGO);
    const sync = between(from, to);
    expect(await sync.actions()).toEqual(['toRight other']);
    await sync.run();
    to.bytesServed = 0;
    expect([await sync.actions(), to.bytesServed]).toEqual([[], 0]);

    for (const name of readdirSync(sync.memory)) writeFileSync(join(sync.memory, name), '{ torn');
    setTime(to.path('other'), Date.now());
    expect([await sync.actions(), sync.notices]).toEqual([[], [expect.stringContaining('could not be read')]]);
  });

  it('leaves two versions of one age for the user to decide', async () => {
    const ends = [folder({ file: 'short' }), site({ file: 'longer' })];
    for (const end of ends) setTime(end.path('file'), LONG_AGO);
    expect((await between(...ends, { direction: 'both' }).plan()).entries).toMatchObject([
      { difference: 'different', action: null },
    ]);
  });

  it('excludes as .gitignore does, and always leaves out partial files', async () => {
    const names = [
      'a.log',
      'A.LOG',
      'keep.log',
      'build',
      'src/build/x',
      'src/top',
      'top',
      '...',
      'x_0123456789ab.wherry1-part',
    ];
    const excludes = ['# note', '*.log', '!keep.log', 'build/', '/top', ''];
    const sync = between(folder(Object.fromEntries(names.map((name) => [name, '']))), site(), { excludes });
    expect(await sync.actions()).toEqual(
      ['...', 'A.LOG', 'build', 'keep.log', 'src', 'src/top'].map((path) => `toRight ${path}`),
    );
  });

  it('follows links for a target without them, but not round a loop', async () => {
    const from = folder({
      'real/a': '1',
      alias: { link: 'real' },
      'real/loop': { link: '..' },
      dead: { link: 'nowhere' },
    });
    const to = site({ dead: 'kept' });
    const sync = between(from, to, { deletes: true });
    await sync.run();
    expect([to.read(), await sync.actions()]).toEqual([{ 'real/a': '1', 'alias/a': '1', dead: 'kept' }, []]);
  });

  it('can be stopped', async () => {
    const stopper = new AbortController();
    const to = site({ 'a/b': '' }, { before: () => stopper.abort() });
    const options = { ...between(folder({ 'a/b': '' }), to).options(), signal: stopper.signal };
    await expect(makePlan(options)).rejects.toMatchObject({ code: 'stopped' });
  });
});

describe('safety', () => {
  it('deletes last, and not at all after a copy has failed', async () => {
    const to = site(
      { extra: '1' },
      { before: failing(new WherryError('permissionDenied'), ({ type }) => type === 'put') },
    );
    const sync = between(folder({ fresh: '2' }), to, { deletes: true });
    expect([(await sync.run()).state, to.read()]).toEqual(['failed', { extra: '1' }]);
    await sync.run();
    expect([to.calls.findLast(({ type }) => ['put', 'rename', 'remove'].includes(type)).name, to.read()]).toEqual([
      'extra',
      { fresh: '2' },
    ]);
  });

  it('offers no deletion, even by reversing, after a listing that was partly understood', async () => {
    const plan = await between(site({ a: '1' }, { oddLine: '???' }), folder({ b: '2' }), { deletes: true }).plan();
    expect(plan).toMatchObject({ entries: [{ path: 'a', isFixed: true }], problems: [{ code: 'incompleteListing' }] });
  });

  it('tells when a side would lose its last file', async () => {
    const emptied = async (tree, settings) =>
      totals(await between(folder(tree), site({ a: '1', 'b/c': '2' }), { deletes: true, ...settings }).plan()).emptied;
    expect([await emptied({}), await emptied({ b: null }), await emptied({ x: '' }, { excludes: ['x'] })]).toEqual([
      'right',
      'right',
      'right',
    ]);
    expect([await emptied({ a: '1' }), await emptied({ other: '' }), await emptied({}, { deletes: false })]).toEqual([
      null,
      null,
      null,
    ]);
  });

  it('refuses folders that are one, or lie in each other, also through a link', async () => {
    const { url, path } = folder({ 'outer/inner/a': '' });
    symlinkSync('outer/inner', path('alias'));
    const code = (from, to) =>
      syncing(openSession(), url(from), url(to), { deletes: true })
        .plan()
        .catch((error) => error.code);
    expect(
      await Promise.all([code('alias', 'outer/inner'), code('alias', 'outer'), code('outer', 'alias/new')]),
    ).toEqual(['sameFile', 'intoItself', 'intoItself']);
  });

  it('does not put a file in the place of a folder unless it may delete', async () => {
    const plan = await between(folder({ name: 'file' }), site({ 'name/inside': '' })).plan();
    expect([actionsOf(plan), plan.problems[0].message]).toEqual([
      [],
      expect.stringContaining('a folder here, and a file'),
    ]);
  });

  it('keeps a file whose name was only respelt, on a target that ignores case', async () => {
    const to = site({ 'readme.md': 'text', 'docs/a': '1' }, { folds: true });
    await between(folder({ 'README.md': 'text', 'Docs/a': '1' }), to, { deletes: true }).run();
    expect(to.read()).toEqual({ 'README.md': 'text', 'Docs/a': '1' });
  });

  it('keeps a private folder private', async () => {
    const [from, to] = [folder({ 'secret/a': '' }), folder()];
    chmodSync(from.path('secret'), 0o700);
    await between(from, to).run();
    expect(statSync(to.path('secret')).mode & 0o777).toBe(0o700);
  });
});

describe('an edited plan', () => {
  it('does only what is chosen, and keeps the folders that this needs', async () => {
    const from = folder({ changed: 'left', 'new/a': '1', 'new/b': '22' });
    const to = site({ changed: 'right', 'old/c': '333', 'old/d': '4' });
    const sync = between(from, to, { deletes: true });
    const plan = await sync.plan();
    const choices = plan.entries.map((entry) => {
      if (['changed', 'old/c'].includes(entry.path)) return actionOn(entry, 'left');
      return ['new', 'new/a'].includes(entry.path) ? null : entry.action;
    });
    expect(totals(plan, choices)).toMatchObject({
      toRight: { files: 1, folders: 1, bytes: 2 },
      toLeft: { files: 2, folders: 1, bytes: 8 },
      deleteRight: { files: 1, folders: 0, bytes: 1 },
    });
    await sync.carryOut(plan, choices);
    expect(from.read()).toEqual({ changed: 'right', 'new/a': '1', 'new/b': '22', 'old/c': '333' });
    expect(to.read()).toEqual({ changed: 'right', 'new/b': '22', 'old/c': '333' });
  });
});
