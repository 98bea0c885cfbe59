import { randomBytes } from 'node:crypto';
import { chmodSync, existsSync, readdirSync, readFileSync, statSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import manifest from '../../package.json' with { type: 'json' };
import {
  describeWith,
  freePort,
  makeReadOnlyFolder,
  nginx,
  startNginx,
  startVsftpd,
  vsftpd,
} from '../servers/index.ts';
import type { TestServer } from '../servers/server.ts';
import { readTree, writeTree } from '../support/trees.ts';
import { inFolder } from './in-folder.ts';
import { runWherry } from './run.ts';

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

  it.each(['--help', 'ls', 'find', 'cp', 'sync'])('fits the help of %s into 80 columns', async (name) => {
    const { code, stdout } = await runWherry([name, '--help']);
    expect([code, stdout.split('\n').filter((line) => line.length > 80)]).toEqual([0, []]);
  });

  it('takes POSIX’s cp -R, ls -a and rm -R', async () => {
    const { wherry, read } = inFolder({ 'a/.b': '1' });
    await wherry('cp', '-R', 'a', 'c');
    await wherry('rm', '-R', 'a');
    expect([(await wherry('ls', '-a', 'c')).stdout, read()]).toEqual(['.b\n', { 'c/.b': '1' }]);
  });

  it('passes over a missing file with rm -f, but not over a folder', async () => {
    const { wherry, read } = inFolder({ a: '1', 'tree/b': '2' });
    expect(await wherry('rm', '-f', 'missing', 'a')).toMatchObject({ code: 0, stderr: '' });
    expect([(await wherry('rm', 'missing')).code, (await wherry('rm', '-f', 'tree')).code]).toEqual([1, 1]);
    expect(read()).toEqual({ 'tree/b': '2' });
  });

  it.each([
    [['copy'], 'unknown command'],
    [['--json', 'ls', '.'], 'a command and then its flags'],
    [['cp', 'alone'], 'at least one source'],
    [['cp', 'a', 'b', '--limit', 'fast'], '500K or 20M'],
    [['sync', '--exclude-from', '.', 'a', 'b'], 'This is a folder'],
    [['ls', '.', '--connections', '0'], 'from 1 to 32'],
    [['ls', '.', '--charset', 'klingon'], 'not a charset'],
    [['ls', '.', '--time-zone', 'Mars/Olympus'], 'not a time zone'],
    [['ls', '.', '--proxy', 'gopher://127.0.0.1'], 'socks5://'],
    [['help', 'nope'], "unknown command 'nope'"],
  ])('exits with 2 for %j', async (args, cause) => {
    expect(await runWherry(args)).toMatchObject({ code: 2, stderr: expect.stringContaining(cause) });
  });

  it.each([['ftp://me:hunter2@127.0.0.1/'], ['ls', '.', '--prxy=socks5://me@home:hunter2 @/x@127.0.0.1']])(
    'leaves the password out when it quotes wrong usage: %s',
    async (...args) => {
      const { code, stderr } = await runWherry(args);
      expect([code, stderr]).toEqual([2, expect.stringMatching(/:\/\/me(@home)?@127\.0\.0\.1/)]);
      expect(stderr).not.toContain('hunter2');
    },
  );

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

  it('says once that a local path is missing, and never names a partial file', async () => {
    const { wherry, path } = inFolder({ a: '1' });
    expect((await wherry('cp', 'a', 'missing/b')).stderr).toBe(
      `wherry: ${path('missing/b')}: There is no such file or folder. Check the path.\n`,
    );
  });

  it('counts a renamed folder as an item, and not as an empty file', async () => {
    expect((await inFolder({ 'a/b': '1' }).wherry('mv', '--verify', 'a', 'c')).stderr).toBe('1 item done.\n');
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

  it('sets several folders and descriptions apart, and gives no heading to a file or a failure', async () => {
    const { wherry, cwd } = inFolder({ a: '', b: '', 'one/c': '', 'two/d': '' });
    const { stdout } = await wherry('ls', 'a', 'b', 'missing', 'one', 'two');
    expect(stdout.replaceAll(cwd, '.')).toBe('./a\n./b\n\n./one:\nc\n\n./two:\nd\n');
    expect((await wherry('stat', 'a', 'b')).stdout).toMatch(/^name: +a\n(.+\n)+\nname: +b\n(.+\n)+$/);
  });

  it('shows the set-id and sticky bits', async () => {
    const { wherry, path } = inFolder({ a: '', b: '', c: null, d: null });
    for (const [name, mode] of Object.entries({ a: 0o4755, b: 0o6644, c: 0o1777, d: 0o3770 }))
      chmodSync(path(name), mode);
    expect((await wherry('ls', '-l', '.')).stdout.match(/^\S+/gm)).toEqual([
      '-rwsr-xr-x',
      '-rwSr-Sr--',
      'drwxrwxrwt',
      'drwxrws--T',
    ]);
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
    const { wherry, read, home } = inFolder(tree);
    for (const [cause, ...args] of [
      ['Add -r', 'cp', 'tree', 'new'],
      ['not a folder', 'mv', 'a', 'b', 'new'],
      ['--on-conflict', 'mv', 'a', 'b'],
      ['no such file', 'cp', 'missing', 'new/'],
      ['Add -r', 'rm', 'tree'],
      ['current folder', 'rm', '-r', '.'],
      ['home', 'rm', '-r', home],
      ['no such file', 'mkdir', 'new/deep'],
    ]) {
      expect(await wherry(...args)).toMatchObject({ code: 1, stderr: expect.stringContaining(cause) });
    }
    expect(read()).toEqual(tree);
  });

  it.each([
    ['notFound', 'cp', 'missing', 'new/'],
    ['notADirectory', 'mv', 'a', 'tree', 'new'],
    ['invalidUrl', 'cp', 'a', '@nowhere'],
    ['notFound', 'sync', 'missing', 'new'],
  ])('prints a summary with %s as JSON when %s fails before its job starts', async (code, ...args) => {
    const outcome = await inFolder({ a: '1', tree: null }).wherry(...args, '--json');
    expect(jsonLines(outcome)).toMatchObject([{ state: 'failed', filesDone: 0, failures: [], error: { code } }]);
    expect([outcome.code, outcome.stderr.match(/^wherry: /gm).length]).toEqual([1, 1]);
  });

  it('prints a summary whose state agrees with the exit status, even where no file is copied', async () => {
    const { wherry } = inFolder({ empty: null, 'src/new': '1', 'src/clash': '2', 'dst/clash': null });
    const ending = async (...args) => {
      const outcome = await wherry(...args, '--json');
      return [outcome.code, ...jsonLines(outcome).flatMap(({ state, filesDone }) => [state, filesDone])];
    };
    expect(await ending('cp', '-r', 'empty/.', 'dst')).toEqual([0, 'done', 0]);
    expect(await ending('sync', 'src', 'dst')).toEqual([1, 'failed', 1]);
    expect(await ending('sync', 'src', 'dst')).toEqual([1, 'failed', 0]);
  });

  it('never takes an address for another file’s', async () => {
    const kept = { 'old/kept': '1', space: '2', x: '3', 'real/in': null, link: { link: 'real/in' } };
    const { wherry, read, cwd } = inFolder({ ...kept, 'space ': '', 'real/x': '', '@a': '', 'ab:c#': '', ' ~': '' });
    const cut = await wherry('rm', '-r', ...['#1', '#', '?', '?a'].map((name) => `file://${cwd}/old/${name}`));
    expect([cut.code, cut.stderr.match(/%23|%3F/g)]).toEqual([1, ['%23', '%23', '%3F', '%3F']]);
    const exact = await wherry('rm', `file://${cwd}/space `, 'link/../x', '@a', 'ab:c#', ' ~');
    expect([exact.stderr, read()]).toEqual(['', kept]);
  });

  it('does not take scp’s user@host:path for a new local name', async () => {
    const { wherry, read } = inFolder({ a: '1', 'me@here:old': null });
    for (const target of ['me@host:a', 'me@host:', '127.0.0.1:a']) {
      expect(await wherry('mv', 'a', target)).toMatchObject({ code: 1, stderr: expect.stringContaining('sftp://') });
    }
    for (const target of ['./me@host:a', 'me@here:old/new', '10:30']) await wherry('cp', 'a', target);
    expect(read()).toEqual({ a: '1', 'me@host:a': '1', 'me@here:old/new': '1', '10:30': '1' });
  });

  it('judges again, after a failure, what it had skipped and what has changed since', async () => {
    const sources = { 'from/bad': '1', 'from/skipped': 'new', 'from/cut': 'whole', 'from/altered': 'right' };
    const { wherry, read, cwd } = inFolder({ ...sources, 'to/from/bad': null, 'to/from/skipped': 'old' });
    const copy = (...flags) => wherry('cp', '-r', '--on-conflict', 'newer', 'from', 'to', ...flags);
    utimesSync(join(cwd, 'from/skipped'), 1e9, 1e9);
    expect((await copy()).code).toBe(1);
    writeTree(cwd, { 'to/from/cut': 'w', 'to/from/altered': 'wrong' });
    for (const name of ['cut', 'skipped']) utimesSync(join(cwd, 'to/from', name), 1, 1);
    await copy();
    expect(read()).toMatchObject({ 'to/from/skipped': 'new', 'to/from/cut': 'whole' });
    await copy('--verify');
    expect(read()['to/from/altered']).toBe('right');
  });

  it('does not carry leave to overwrite into a run that says to skip', async () => {
    const { wherry, start, read, cwd } = inFolder({ big: 'x'.repeat(1_000_000), there: 'old' });
    const { child, outcome } = start('cp', 'big', 'there', '--on-conflict', 'overwrite', '--limit', '20K');
    await expect.poll(() => readdirSync(cwd).length).toBe(3);
    child.kill('SIGINT');
    await outcome;
    expect((await wherry('cp', 'big', 'there', '--on-conflict', 'skip')).code).toBe(0);
    expect([readdirSync(cwd), read().there]).toEqual([['big', 'there'], 'old']);
  });

  it('copies into a folder that was made after the first run', async () => {
    const { wherry, start, read, cwd } = inFolder({ big: 'x'.repeat(1_000_000) });
    const { child, outcome } = start('cp', 'big', 'out', '--limit', '20K');
    await expect.poll(() => readdirSync(cwd).length).toBe(2);
    child.kill('SIGINT');
    await outcome;
    writeTree(cwd, { out: null });
    expect([(await wherry('cp', 'big', 'out')).code, Object.keys(read())]).toEqual([0, ['big', 'out/big']]);
  });

  it('finishes a copy when its messages are no longer read', async () => {
    const { start, read } = inFolder({ file: '1' });
    const { child, outcome } = start('cp', 'file', 'copy', '--verify');
    child.stderr.destroy();
    expect([(await outcome).code, read().copy]).toEqual([0, '1']);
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
    expect((await inFolder().wherry('ls', url, url)).stderr.match(/WHERRY_PASSWORD/g)).toHaveLength(1);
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

describeWith(nginx, 'the command on a web server that only takes PUT', () => {
  it('copies into a folder that is not there yet', async ({ onTestFinished }) => {
    const server = await startNginx();
    onTestFinished(server.stop);
    const { code } = await inFolder({ a: '1', 'tree/b': '2' }).wherry('cp', '-r', 'a', 'tree', `${server.url}new/`);
    expect([code, readTree(server.root)]).toEqual([0, { 'new/a': '1', 'new/tree/b': '2' }]);
  });
});
