import { execFileSync } from 'node:child_process';
import { mkdtempSync, readdirSync, rmSync, statfsSync, statSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { UrlOperator } from '../../../../engine/url-operator.ts';
import type { SiteOptions } from '../../../../shared/site-options.ts';
import { Url } from '../../../../shared/url.ts';
import { noise } from '../../../conformance/samples.ts';
import { describeWith, openSsh, startOpenSsh, temporaryFolder } from '../../../servers/index.ts';
import type { OpenSshOptions } from '../../../servers/openssh.ts';
import { withoutSshSettings } from '../../../support/no-ssh-settings.ts';
import { readSummary, summarize, writeTree } from '../../../support/trees.ts';
import { openSession, tryListing } from './sessions.ts';

async function connect(setup: OpenSshOptions = {}, options: Partial<SiteOptions> = {}) {
  const server = await startOpenSsh(setup);
  onTestFinished(server.stop);
  const session = openSession({ knownHosts: server.knownHostsFile, ...options });
  return { server, session, url: new Url(server.url), root: server.root };
}

withoutSshSettings();

describeWith(openSsh, 'SFTP on OpenSSH', () => {
  it('starts at the login folder without a path, or with /~/', async () => {
    const { session, url, root } = await connect();
    writeTree(root, { 'sub/file': 'x' });
    const names = async (path: string) =>
      (await session.run('listChildren', Object.assign(new Url(url), { path }), {})).map(({ name }) => name);
    expect([await names(''), await names('/~'), await names('/~/'), await names('/~/sub/')]).toEqual([
      ['sub'],
      ['sub'],
      ['sub'],
      ['file'],
    ]);
    const home = await session.run('stat', Object.assign(new Url(url), { path: '/~' }), {});
    expect(home).toMatchObject({ type: 'directory', target: root });
  });

  it('reads and writes names in the site’s charset', async () => {
    const { session, url, root } = await connect({}, { charset: 'gbk' });
    await session.run('mkdir', url.child('文件'), {});
    expect(readdirSync(root, 'hex')).toEqual(['cec4bcfe']);
    expect(await session.run('listChildren', url, {})).toMatchObject([{ name: '文件' }]);
  });

  it('replaces a file on a server without posix-rename', async () => {
    const { session, url, root } = await connect({ sftpArguments: '-P posix-rename' });
    const local = temporaryFolder();
    writeTree(local, { file: 'new' });
    writeTree(root, { file: 'the old one' });
    await new UrlOperator(local, { session }).copy('file', url);
    expect(readSummary(root)).toEqual({ file: 'new' });
  });

  it('moves a file from one file system to another', async () => {
    const { session, url, root } = await connect();
    const elsewhere = mkdtempSync('/dev/shm/wherry-');
    onTestFinished(() => rmSync(elsewhere, { recursive: true }));
    writeTree(root, { file: 'moved' });
    await new UrlOperator(url, { session }).move('file', Object.assign(new Url(url), { path: elsewhere }));
    expect([readSummary(root), readSummary(elsewhere)]).toEqual([{}, { file: 'moved' }]);
  });

  it('gives each of several long downloads a connection', async () => {
    const { server, session, url, root } = await connect({}, { connections: 3 });
    writeTree(root, { file: 'x' });
    let resolve = (): void => {};
    const allBegun = new Promise<void>((done) => {
      resolve = done;
    });
    let begun = 0;
    const sink = (): Promise<void> => {
      if (++begun === 4) resolve();
      return allBegun;
    };
    await Promise.all([1, 2, 3, 4].map(() => session.run('get', url.child('file'), { sink })));
    await expect.poll(() => server.log().match(/Accepted password/g)?.length).toBe(3);
  });

  it('writes ranges side by side, and past 4 GiB', async () => {
    const { session, url, root } = await connect();
    const [content, file] = [noise(3_000_000), url.child('file')];
    writeTree(root, { file: '' });
    const put = (offset: number) =>
      session.run('put', file, { source: content.subarray(offset, offset + 1e6), offset });
    await Promise.all([2e6, 0, 1e6].map(put));
    expect(readSummary(root)).toEqual(summarize({ file: content }));
    const offset = 2 ** 32 - 1000;
    truncateSync(join(root, 'file'), offset);
    const tail = noise(2000);
    expect(await session.run('put', file, { source: tail, offset, durable: false })).toEqual({ size: 2 ** 32 + 1000 });
    expect(await session.run('get', file, { offset })).toEqual(tail);
  });

  it('copies on the server, where it can', async () => {
    const content = noise(17_000_000);
    for (const sftpArguments of ['', '-P copy-data']) {
      const { session, url, root } = await connect({ sftpArguments });
      writeTree(root, { from: content, to: noise(18_000_000, 1) });
      const copy = session.run('serverCopy', url.child('from'), { to: url.child('to'), peer: null });
      if (sftpArguments) await expect(copy).rejects.toMatchObject({ code: 'unsupported' });
      else expect(await copy.then(() => readSummary(root))).toEqual(summarize({ from: content, to: content }));
    }
  });

  it('keeps a private file private while it is written, and flushes it when asked', async () => {
    const { session, url, root } = await connect();
    const modes: number[] = [];
    async function* source(): AsyncGenerator<Uint8Array> {
      modes.push(statSync(join(root, 'secret')).mode & 0o777);
      yield Buffer.from('x');
    }
    await session.run('put', url.child('secret'), { source: source(), permissions: 0o400, durable: true });
    await session.run('setAttributes', url, { durable: true });
    expect([...modes, statSync(join(root, 'secret')).mode & 0o777]).toEqual([0o600, 0o400]);
  });

  it('tells the free space, owners and special files', async () => {
    const { session, url, root } = await connect();
    execFileSync('mkfifo', [join(root, 'pipe')]);
    expect(await session.run('listChildren', url, {})).toMatchObject([{ type: 'special', owner: 'wherry' }]);
    const { bavail, bsize } = statfsSync(root);
    expect((await session.run('freeSpace', url, {})) / (bavail * bsize)).toBeCloseTo(1, 0);
  });

  it('names the cause of a refusal', async () => {
    const { session, url } = await connect();
    const put = (name: string) => session.run('put', url.child(name), { source: Buffer.from('x') });
    await expect(put('n'.repeat(256))).rejects.toMatchObject({ code: 'invalidName' });
    await expect(put('n'.repeat(300_000))).rejects.toMatchObject({ code: 'invalidName' });
    await expect(session.run('setAttributes', url, { modified: -1e6 })).rejects.toMatchObject({ code: 'unsupported' });
    const readOnly = await connect({ sftpArguments: '-R' });
    const making = readOnly.session.run('mkdir', readOnly.url.child('new'), {});
    await expect(making).rejects.toMatchObject({ code: 'permissionDenied' });
  });

  it.for([
    'RekeyLimit 256K',
    'Ciphers chacha20-poly1305@openssh.com',
    'Ciphers aes256-ctr',
    'Ciphers aes128-cbc\nKexAlgorithms diffie-hellman-group14-sha1',
  ])('transfers with %j', async (line) => {
    const { session, url } = await connect({ config: [line] });
    const content = noise(3_000_000);
    await session.run('put', url.child('file'), { source: content });
    expect((await session.run('get', url.child('file'), {})).equals(content)).toBe(true);
  });

  it('says so when there is no cipher in common', async () => {
    const { session, url } = await connect({ config: ['Ciphers 3des-cbc'] });
    expect(await tryListing(session, url)).toMatchObject({ message: expect.stringContaining('no encryption') });
  });
});
