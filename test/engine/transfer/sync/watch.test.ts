import { mkdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { expect, it, onTestFinished } from 'vitest';
import { watchFolder } from '../../../../engine/transfer/sync/watch.ts';
import { WherryError } from '../../../../shared/errors.ts';
import { writeTree } from '../../../support/trees.ts';
import { folder, openSession, site } from '../stage.ts';
import { syncing } from './syncing.ts';

async function watching(tree, settings) {
  const [from, to] = [folder(tree), site()];
  const sync = syncing(openSession(), from.url(), to.url(), settings);
  const stopper = new AbortController();
  const states = [];
  const options = { ...sync.options(), signal: stopper.signal };
  const run = async (plan) => [(await sync.carryOut(plan, undefined, options))?.error ?? []].flat();
  const ended = watchFolder({ ...options, run, onStatus: ({ state }) => states.push(state) });
  onTestFinished(async () => {
    stopper.abort();
    await Promise.allSettled([ended]);
  });
  const reaches = async (wanted) => {
    await expect.poll(() => [to.read(), states.at(-1)]).toEqual([wanted, 'watching']);
  };
  await reaches(tree);
  to.calls.length = 0;
  return { from, to, states, ended, reaches };
}

it('sends an atomic save without its temporary file, and looks at no other folder', async () => {
  const { from, to, reaches } = await watching({ 'a/page': 'old', 'b/other': '' }, { excludes: ['*.swp'] });
  for (const name of ['a/page.tmp', 'a/.page.swp']) writeFileSync(from.path(name), 'new');
  renameSync(from.path('a/page.tmp'), from.path('a/page'));
  await reaches({ 'a/page': 'new', 'b/other': '' });
  expect(to.calls.filter(({ type, path }) => type === 'put' || path.startsWith('/b'))).toHaveLength(1);
});

it('follows a burst, and folders that are made, renamed and replaced', async () => {
  const { from, reaches } = await watching({ 'old/file': '1' }, { deletes: true });
  const burst = Object.fromEntries(Array.from({ length: 60 }, (_, index) => [`new/${index % 3}/${index}`, 'x']));
  writeTree(from.root, burst);
  renameSync(from.path('old'), from.path('moved'));
  await reaches({ ...burst, 'moved/file': '1' });
  rmSync(from.root, { recursive: true });
  writeTree(from.root, { 'moved/file': '2' });
  await reaches({ 'moved/file': '2' });
  writeFileSync(from.path('moved/file'), '3');
  await reaches({ 'moved/file': '3' });
});

it('catches up after an outage', async () => {
  const { from, to, states, reaches } = await watching({ a: '1' });
  to.before = () => Promise.reject(new WherryError('connectionLost'));
  writeTree(from.root, { a: '2', 'fresh/b': '3' });
  await expect.poll(() => states).toContain('retrying');
  writeFileSync(from.path('fresh/c'), '4');
  to.before = undefined;
  await reaches({ a: '2', 'fresh/b': '3', 'fresh/c': '4' });
});

it('ends when the login is refused, and does not send the password again', async () => {
  const { from, to, ended } = await watching({ a: '1' });
  to.before = () => Promise.reject(new WherryError('loginIncorrect'));
  mkdirSync(from.path('fresh'));
  await expect(ended).rejects.toMatchObject({ code: 'loginIncorrect' });
  expect(to.calls).toHaveLength(1);
});
