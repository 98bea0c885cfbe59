import { randomBytes } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, statSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import manifest from '../../package.json' with { type: 'json' };
import { describeWith, freePort, makeReadOnlyFolder, startVsftpd, temporaryFolder, vsftpd } from '../servers/index.ts';
import type { TestServer } from '../servers/server.ts';
import { readTree, writeTree } from '../support/trees.ts';
import { runWherry, startWherry } from './run.ts';

function inFolder(tree = {}, env = {}) {
  const options = { cwd: writeTree(temporaryFolder(), tree), home: temporaryFolder(), env };
  const wherry = (...args) => runWherry(args, options);
  return { ...options, wherry, start: (...args) => startWherry(args, options), read: () => readTree(options.cwd) };
}

const jsonLines = ({ stdout }) =>
  stdout
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));

describe('the command', () => {
  it('gives help with examples, and its version', async () => {
    expect(await runWherry([])).toMatchObject({ code: 0, stdout: expect.stringContaining('Examples:') });
    expect((await runWherry(['--version'])).stdout.trim()).toBe(manifest.version);
  });

  it.each([
    [['copy'], 'unknown command'],
    [['cp', 'alone'], 'at least one source'],
    [['cp', 'a', 'b', '--limit', 'fast'], '500K or 20M'],
    [['ls', '.', '--connections', '0'], 'from 1 to 32'],
  ])('exits with 2 for %j', async (args, cause) => {
    expect(await runWherry(args)).toMatchObject({ code: 2, stderr: expect.stringContaining(cause) });
  });

  it('names each failure, goes on with the rest, and exits with 1', async () => {
    const closed = `ftp://me:hunter2@127.0.0.1:${await freePort()}/x`;
    const { code, stdout, stderr } = await inFolder({ a: 'A' }).wherry(
      'cat',
      'no\x1b[2J',
      'gopher://h/',
      closed,
      'ftp://[',
      'a',
    );
    expect([code, stdout]).toEqual([1, 'A']);
    expect(stderr.trim().split('\n')).toEqual(
      ['no\\x1b[2J: There is no such file', '“gopher”', 'refused the connection', 'wherry: '].map((part) =>
        expect.stringContaining(part),
      ),
    );
    expect(stderr).not.toContain('hunter2');
  });

  it('lists hidden files and links as JSON, and a tree by path', async () => {
    const { wherry, cwd } = inFolder({ '.hidden': '12', 'sub/inner': '', to: { link: 'sub' } });
    utimesSync(join(cwd, '.hidden'), 1e9, 1e9);
    expect(jsonLines(await wherry('ls', '--json', '.'))).toEqual([
      { name: '.hidden', type: 'file', size: 2, modified: '2001-09-09T01:46:40.000Z' },
      { name: 'sub', type: 'directory', size: null, modified: expect.any(String) },
      { name: 'to', type: 'link', size: null, modified: expect.any(String), target: 'sub' },
    ]);
    expect((await wherry('ls', '-R', '.')).stdout).toBe('.hidden\nsub\nto\nsub/inner\n');
    expect((await wherry('ls', '-l', '.hidden')).stdout).toMatch(/^-rw-.* 2 2001-09-0\d \d\d:\d\d \.hidden\n$/);
    expect(jsonLines(await wherry('stat', '--json', 'to'))).toMatchObject([{ type: 'link', target: 'sub' }]);
  });

  it('places copies as POSIX does', async () => {
    const { wherry, read } = inFolder({ 'a#?%20': '1', 'tree/b': '2', there: null });
    for (const args of [
      ['a#?%20', 'as'],
      ['a#?%20', 'tree', 'there'],
      ['as', 'made/'],
      ['tree', 'twin'],
      ['tree/.', 'made'],
    ]) {
      expect(await wherry('cp', '-r', ...args)).toMatchObject({ code: 0, stderr: '' });
    }
    expect(Object.keys(read()).sort().join(' ')).toBe(
      'a#?%20 as made/as made/b there/a#?%20 there/tree/b tree/b twin/b',
    );
  });

  it('changes nothing for a folder without -r, several sources and no folder, or an existing file', async () => {
    const tree = { a: '1', b: '2', 'tree/c': '3' };
    const { wherry, read } = inFolder(tree);
    for (const [cause, ...args] of [
      ['Add -r', 'cp', 'tree', 'new'],
      ['not a folder', 'mv', 'a', 'b', 'new'],
      ['--on-conflict', 'mv', 'a', 'b'],
      ['no such file', 'cp', 'missing', 'new/'],
      ['Add -r', 'rm', 'tree'],
      ['current folder', 'rm', '-r', '.'],
      ['no such file', 'mkdir', 'new/deep'],
    ]) {
      expect(await wherry(...args)).toMatchObject({ code: 1, stderr: expect.stringContaining(cause) });
    }
    expect(read()).toEqual(tree);
  });
});

describeWith(vsftpd, 'the command on an FTP server', () => {
  let server: TestServer;
  beforeAll(async () => {
    server = await startVsftpd();
  });
  afterAll(() => server.stop());

  it('makes, fills, reads, moves and deletes a folder, and never shows the password', async () => {
    const { wherry, read } = inFolder({ file: 'text' });
    const place = `${server.url}one/two`;
    await wherry('mkdir', '-p', place);
    const copy = await wherry('cp', 'file', place, '--json', '--verify', '--verbose');
    expect(jsonLines(copy)).toMatchObject([{ state: 'done', filesDone: 1, bytes: 4, verification: 'readBack' }]);
    expect(copy.stderr).toContain('> STOR');
    expect(copy.stderr).not.toContain(server.password);
    expect((await wherry('cat', `${place}/file`)).stdout).toBe('text');
    await wherry('mv', place, '.');
    expect(await wherry('rm', '-r', `${server.url}one`)).toMatchObject({ code: 0 });
    expect([read(), existsSync(join(server.root, 'one'))]).toEqual([{ file: 'text', 'two/file': 'text' }, false]);
  });

  it('takes the password from the environment, and fails without asking when it is wrong', async () => {
    const url = server.url.replace(`:${server.password}`, '');
    expect((await inFolder({}, { WHERRY_PASSWORD: server.password }).wherry('ls', url)).code).toBe(0);
    const wrong = await inFolder({}, { WHERRY_PASSWORD: 'wrong' }).wherry('ls', url, '--verbose');
    expect([wrong.code, wrong.stderr.match(/> PASS/g).length]).toEqual([1, 1]);
  });

  it('names the target, with the server’s words, when a folder is read-only', async () => {
    makeReadOnlyFolder(join(server.root, 'locked'));
    const { wherry, read } = inFolder({ file: 'text' });
    const { code, stderr } = await wherry('mv', 'file', `${server.url}locked`);
    expect([code, read()]).toEqual([1, { file: 'text' }]);
    expect(stderr).toMatch(/locked\/file: .*permission.*553/);
  });

  it.each(['SIGKILL', 'SIGINT'] as const)('carries on after %s, into the folder that it had made', async (signal) => {
    const big = randomBytes(4_000_000);
    writeTree(join(server.root, signal), { small: '1', big });
    const { wherry, start, cwd, home } = inFolder();
    const args = ['cp', '-r', server.url + signal, 'copy'];
    const { child, outcome } = start(...args, '--limit', '500K');
    const partialSize = () =>
      statSync(
        join(
          cwd,
          'copy',
          readdirSync(join(cwd, 'copy')).find((name) => name.startsWith('big_')),
        ),
      ).size;
    await expect.poll(partialSize).toBeGreaterThan(400_000);
    expect(await wherry(...args)).toMatchObject({ code: 1, stderr: expect.stringContaining('Another wherry') });
    child.kill(signal);
    expect((await outcome).code).toBe(signal === 'SIGINT' ? 130 : null);
    const second = await wherry(...args, '--verbose');
    expect([second.code, readdirSync(join(cwd, 'copy'))]).toEqual([0, ['big', 'small']]);
    expect(Number(/> REST (\d+)/.exec(second.stderr)[1])).toBeGreaterThan(100_000);
    expect(readFileSync(join(cwd, 'copy/big')).equals(big)).toBe(true);
    expect(readdirSync(home, { recursive: true }).filter((name) => name.includes('.jsonl'))).toEqual([]);
  });
});
