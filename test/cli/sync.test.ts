import { randomBytes } from 'node:crypto';
import { readdirSync, rmSync, statSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { describeWith, startVsftpd, vsftpd } from '../servers/index.ts';
import type { TestServer } from '../servers/server.ts';
import { readTree, writeTree } from '../support/trees.ts';
import { inFolder } from './in-folder.ts';
import { runWherry } from './run.ts';

describe('wherry sync', () => {
  it('prints each action in a dry run, and then does them', async () => {
    const target = { changed: 'old', 'extra/b': '', 'kept.log': '' };
    const { wherry, read, path } = inFolder({ 'src/changed': 'newer', 'src/new/a': '1', rules: '*.log\r\n' });
    writeTree(path('dst'), target);
    const args = ['sync', '--delete', '--exclude-from', 'rules', 'src', 'dst'];
    const stdout = 'update changed\nmkdir  new/\ncopy   new/a\ndelete extra/b\ndelete extra/\n';
    expect([await wherry(...args, '--dry-run'), read('dst')]).toMatchObject([{ code: 0, stdout }, target]);
    expect(await wherry(...args)).toMatchObject({ code: 0, stdout: '', stderr: '' });
    expect(read('dst')).toEqual({ changed: 'newer', 'new/a': '1', 'kept.log': '' });
    expect(JSON.parse((await wherry(...args, '--json')).stdout)).toMatchObject({ state: 'done', filesDone: 0 });
  });

  it('reads patterns in UTF-16, and deletes nothing where their charset is unknown', async () => {
    const wide = Buffer.from('\ufeffcafé\r\n*.log\r\n', 'utf16le');
    const legacy = Buffer.from('café\n', 'latin1');
    const { wherry, read } = inFolder({ 'src/a': '', 'dst/café': '', 'dst/b.log': '', 'dst/c': '', wide, legacy });
    const refusal = await wherry('sync', '--delete', '--exclude-from', 'legacy', 'src', 'dst');
    expect(refusal.stderr).toContain('Save it as UTF-8');
    await wherry('sync', '--delete', '--exclude-from', 'wide', 'src', 'dst');
    expect(read('dst')).toEqual({ a: '', café: '', 'b.log': '' });
  });

  it('empties the target only with --force, and never for a missing source', async () => {
    const { wherry, read } = inFolder({ src: null, 'dst/a': '1' });
    expect(await wherry('sync', '--delete', 'src', 'dst')).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('--force'),
    });
    expect(await wherry('sync', '--delete', '--force', 'typo', 'dst')).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('typo'),
    });
    expect(read('dst')).toEqual({ a: '1' });
    expect([(await wherry('sync', '--delete', '--force', 'src', 'dst')).code, read('dst')]).toEqual([0, {}]);
  });

  it.each([
    [['sync', '--both-ways', '--delete', 'a', 'b'], 'cannot be used with'],
    [['sync', '', 'b'], 'is empty'],
    [['find', '.', '--newer', '2026-02-31'], 'a date such as'],
    [['find', '.', 'a/*'], 'slash'],
  ])('exits with 2 for %j', async (args, cause) => {
    expect(await runWherry(args)).toMatchObject({ code: 2, stderr: expect.stringContaining(cause) });
  });
});

describeWith(vsftpd, 'with an FTP server', () => {
  let server: TestServer;
  beforeAll(async () => {
    server = await startVsftpd();
  });
  afterAll(() => server.stop());

  it('carries on after an interruption, and leaves no partial file', async () => {
    const big = randomBytes(3 * 1024 * 1024);
    const { start, wherry, path } = inFolder({ 'src/big': big, 'src/dropped': big });
    const [target, url] = [writeTree(join(server.root, 'resumed'), {}), `${server.url}resumed`];
    const { child, outcome } = start('sync', '--limit', '400K', 'src', url);
    const begun = () =>
      readdirSync(target).filter((name) => statSync(join(target, name), { throwIfNoEntry: false })?.size > 100_000);
    await expect.poll(begun).toHaveLength(2);
    child.kill('SIGINT');
    expect((await outcome).code).toBe(130);
    rmSync(path('src/dropped'));
    expect(await wherry('sync', '--verbose', 'src', url)).toMatchObject({
      code: 0,
      stderr: expect.stringMatching(/> (APPE|REST [1-9])/),
    });
    expect([readdirSync(target), readTree(target).big === big.toString('latin1')]).toEqual([['big'], true]);
  });

  it('refuses to delete where one folder lies in the other under another address', async () => {
    const tree = { 'in/a': '1', 'in/sub/b': '2', c: '3' };
    const { wherry } = inFolder({});
    const outer = writeTree(join(server.root, 'nest'), tree);
    for (const ends of [
      [`${server.url}nest/in`, outer],
      [join(outer, 'in'), `${server.url}nest`],
      [outer, `${server.url}nest/in`],
    ]) {
      const stderr = expect.stringContaining('lies inside the other');
      expect([await wherry('sync', '--delete', ...ends), readTree(outer)]).toEqual([
        expect.objectContaining({ code: 1, stderr }),
        tree,
      ]);
    }
  });

  it('deletes a folder that only has the name of the source', async () => {
    const { wherry } = inFolder({ 'src/a': '1' });
    const target = writeTree(join(server.root, 'namesake'), { 'src/a': '1' });
    expect((await wherry('sync', '--delete', 'src', `${server.url}namesake`)).code).toBe(0);
    expect(readTree(target)).toEqual({ a: '1' });
  });

  it('watches through a restart of the server', async () => {
    const { start, path } = inFolder({ 'src/a': '1' });
    const target = writeTree(join(server.root, 'watched'), {});
    const { child, outcome } = start('sync', '--watch', 'src', `${server.url}watched`);
    onTestFinished(() => child.kill());
    const sent = () => readTree(target);
    await expect.poll(sent).toEqual({ a: '1' });
    const restarting = server.restart();
    writeFileSync(path('src/a'), '2');
    await restarting;
    await expect.poll(sent).toEqual({ a: '2' });
    child.kill('SIGINT');
    expect((await outcome).stdout).toMatch(/^copy {3}a\n(update a\n)+$/);
  });

  it('finds by name, size and date', async () => {
    const root = writeTree(join(server.root, 'tree'), {
      'a b.txt': '12345',
      'in/B.TXT': '1',
      'in/old.txt': '123',
      'in/c.md': '',
    });
    utimesSync(join(root, 'in/old.txt'), new Date('2020-03-04T12:00Z'), new Date('2020-03-04T12:00Z'));
    const find = async (...args) =>
      (await runWherry(['find', `${server.url}tree`, ...args])).stdout.trim().split('\n').sort();
    expect(
      await Promise.all([
        find('*.txt'),
        find('-i', 'b.*;a b*'),
        find('--min-size', '2', '--newer', '3600s'),
        find('--older', '2020-03-04T12:01Z', '--newer', '2020-03-04T11:59Z'),
      ]),
    ).toEqual([['a b.txt', 'in/old.txt'], ['a b.txt', 'in/B.TXT'], ['a b.txt'], ['in/old.txt']]);
  });
});
