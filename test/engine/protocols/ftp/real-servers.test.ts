import { randomBytes } from 'node:crypto';
import { chmodSync, mkdirSync, readdirSync, readFileSync, statSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { Url } from '../../../../shared/url.ts';
import * as servers from '../../../servers/index.ts';
import { clientFor, codeOf, exchangeSmallFiles } from './client.ts';

const KINDS = [
  ['vsftpd', servers.vsftpd, () => servers.startVsftpd()],
  ['vsftpd with explicit TLS', servers.vsftpd, () => servers.startVsftpd({ tls: 'explicit' })],
  ['ProFTPD with implicit TLS', servers.proftpd, () => servers.startProftpd({ tls: 'implicit' })],
  ['Pure-FTPd with explicit TLS', servers.pureFtpd, () => servers.startPureFtpd({ tls: 'explicit' })],
  ['pyftpdlib', servers.pyftpdlib, () => servers.startPyftpdlib()],
] as const;

for (const [title, need, start] of KINDS) {
  servers.describeWith(need, `FTP on ${title}`, () => {
    const isPure = need === servers.pureFtpd;
    let server: servers.TestServer;
    const local = (path: string) => join(server.root, path);
    const makeFolder = (path: string, mode = 0o777) => {
      mkdirSync(local(path), { recursive: true });
      chmodSync(local(path), mode);
    };
    beforeAll(async () => {
      server = await start();
    });
    afterAll(() => server.stop());

    it('keeps awkward names in folders that look like patterns', async () => {
      const client = clientFor(server);
      const names = ['-l', '.dot', 'a -> b', 'a*', 'ab', '[x]', '日本 😀', '20200101000000 x'];
      const spaced = [' lead', 'ab ', 'a\tb'];
      await client.mkdir('[ old ]');
      if (isPure)
        for (const name of spaced) expect(await codeOf(client.put(`[ old ]/${name}`, ''))).toBe('invalidName');
      else names.push(...spaced);
      if (need === servers.pyftpdlib) expect(await codeOf(client.put('caf\udce9', ''))).toBe('invalidName');
      else names.push('caf\udce9\udcff');
      for (const name of names) await client.put(`[ old ]/${name}`, `in ${name.length}`);
      expect(await client.names('[ old ]')).toEqual(names.toSorted());
      for (const name of names) {
        expect(String(await client.get(`[ old ]/${name}`))).toBe(`in ${name.length}`);
        expect(await client.stat(`[ old ]/${name}`)).toMatchObject({ name, type: 'file' });
        await client.remove(`[ old ]/${name}`);
      }
      expect(await client.names('[ old ]')).toEqual([]);
      await client.remove('[ old ]');
    });

    it('sets and reads exact times and permissions', async () => {
      const client = clientFor(server);
      const modified = Date.UTC(2020, 1, 29, 12, 34, 56);
      expect(await client.put('timed', '', { modified, permissions: 0o750 })).toEqual({ size: 0 });
      expect(statSync(local('timed'))).toMatchObject({ mtimeMs: modified, mode: 0o100750 });
      expect(await client.stat('timed')).toMatchObject({
        modified,
        timeZoneIsGuess: false,
        size: 0,
        permissions: 0o750,
      });
      const get = client.get('timed', { wantsInfo: true, sizeHint: 0 });
      expect(await get).toHaveLength(0);
      expect(get.opened).toEqual({ modified });
    });

    it('reads ranges and appends, on one connection', async () => {
      const client = clientFor(server);
      const bytes = randomBytes(12_000_000);
      await client.put('large', bytes.subarray(0, 5_000_000));
      expect(await codeOf(client.put('large', 'x', { offset: 7 }))).toBe('rangeRefused');
      await client.put('large', bytes.subarray(5_000_000), { offset: 5_000_000 });
      expect(readFileSync(local('large')).equals(bytes)).toBe(true);
      expect(await client.get('large', { offset: 1000, length: 500 })).toEqual(bytes.subarray(1000, 1500));
      expect(await client.get('large', { offset: 11_999_000 })).toEqual(bytes.subarray(11_999_000));
      expect((await client.get('large', { sizeHint: 10 })).equals(bytes)).toBe(true);
    });

    it('tells links from what they lead to', async () => {
      const client = clientFor(server);
      makeFolder('links/real');
      chmodSync(local('links'), 0o777);
      writeFileSync(local('links/real/kept'), 'kept');
      symlinkSync('real', local('links/folder'));
      symlinkSync('real/kept', local('links/file'));
      const listed = Object.fromEntries((await client.list('links')).map((entry) => [entry.name, entry]));
      expect(listed).toMatchObject({
        real: { type: 'directory' },
        folder: { type: 'link', targetType: 'directory', target: 'real' },
        file: { type: 'link', targetType: 'file' },
      });
      expect(await client.stat('links/folder')).toMatchObject({
        type: 'link',
        targetType: 'directory',
        target: 'real',
      });
      expect(await client.stat('links/folder', true)).toMatchObject({ type: 'directory' });
      expect(await client.stat('links/file')).toMatchObject({ type: 'link' });
      expect(await client.stat('links/file', true)).toMatchObject({ type: 'file', size: 4 });
      expect(await client.names('links/folder')).toEqual(['kept']);
      await client.remove('links/folder');
      expect(readdirSync(local('links'), { recursive: true }).sort()).toEqual(['file', 'real', 'real/kept']);
    });

    it('names the cause of each refusal', async () => {
      const client = clientFor(server);
      makeFolder('causes/full/inner');
      makeFolder('causes/locked', 0o555);
      makeFolder('causes/closed', 0o000);
      chmodSync(local('causes'), 0o777);
      writeFileSync(local('causes/secret'), 'x', { mode: 0o000 });
      expect({
        getMissing: await codeOf(client.get('causes/permission denied')),
        getSecret: await codeOf(client.get('causes/secret')),
        getFolder: await codeOf(client.get('causes/full')),
        statMissing: await codeOf(client.stat('causes/missing')),
        statBelowMissing: await codeOf(client.stat('causes/missing/deeper')),
        listMissing: await codeOf(client.list('causes/missing')),
        listFile: await codeOf(client.list('causes/secret')),
        listClosed: await codeOf(client.list('causes/closed')),
        putLocked: await codeOf(client.put('causes/locked/new', 'x')),
        putNowhere: await codeOf(client.put('causes/missing/new', 'x')),
        mkdirTaken: await codeOf(client.mkdir('causes/full')),
        mkdirLocked: await codeOf(client.mkdir('causes/locked/new')),
        removeFull: await codeOf(client.remove('causes/full')),
        removeMissing: await codeOf(client.remove('causes/missing')),
        renameMissing: await codeOf(client.rename('causes/missing', 'causes/other')),
      }).toEqual({
        getMissing: 'notFound',
        // Pure-FTPd keeps the capability to read anything.
        getSecret: isPure ? 'succeeded' : 'permissionDenied',
        getFolder: 'isADirectory',
        statMissing: 'notFound',
        statBelowMissing: 'notFound',
        listMissing: 'notFound',
        listFile: 'notADirectory',
        listClosed: isPure ? 'succeeded' : 'permissionDenied',
        putLocked: 'permissionDenied',
        putNowhere: 'notFound',
        mkdirTaken: 'alreadyExists',
        mkdirLocked: 'permissionDenied',
        removeFull: 'notEmpty',
        removeMissing: 'notFound',
        renameMissing: 'notFound',
      });
    });

    it('moves many small files at once without falling back', async () => {
      const client = clientFor(server);
      await client.mkdir('many');
      const { sent, received } = await exchangeSmallFiles(client, 'many');
      expect(received).toEqual(sent);
      expect(client.commands().filter((command) => command.startsWith('USER'))).toHaveLength(1);
    });

    it('works in active mode, under TLS 1.2, from the login folder', async () => {
      const url = new Url(server.url);
      url.path = '/~/';
      const client = clientFor({ ...server, url: url.href }, { ftpMode: 'active', maxTlsVersion: 'TLSv1.2' });
      await client.put('active', 'through PORT');
      expect(String(await client.get('active'))).toBe('through PORT');
      expect(await client.names()).toContain('active');
      expect((await client.stat('')).target).toBe(new Url(server.url).path.replace(/(.)\/$/, '$1'));
      expect(client.commands()).not.toContain('EPSV');
    });
  });
}
