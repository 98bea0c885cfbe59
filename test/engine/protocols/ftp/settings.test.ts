import { randomBytes } from 'node:crypto';
import { chmodSync, closeSync, mkdirSync, openSync, readFileSync, writeFileSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { UrlOperator } from '../../../../engine/url-operator.ts';
import { Url } from '../../../../shared/url.ts';
import * as servers from '../../../servers/index.ts';
import { clientFor, codeOf, exchangeSmallFiles } from './client.ts';

async function started(starting: Promise<servers.TestServer>) {
  const server = await starting;
  onTestFinished(() => server.stop());
  return server;
}

servers.describeWith(servers.vsftpd, 'vsftpd, set up in other ways', () => {
  it.each(['passive', 'active'] as const)('works over IPv6 in %s mode', async (ftpMode) => {
    const client = clientFor(await started(servers.startVsftpd({ host: '::1', anonymous: true })), { ftpMode });
    const { sent, received } = await exchangeSmallFiles(client, '', 4);
    expect(received).toEqual(sent);
  });

  it('reads and appends beyond 4 GiB', async () => {
    const server = await started(servers.startVsftpd());
    const client = clientFor(server);
    const file = openSync(join(server.root, 'sparse'), 'w');
    writeSync(file, 'across the line', 2 ** 32 - 7);
    closeSync(file);
    chmodSync(join(server.root, 'sparse'), 0o666);
    expect(await client.put('sparse', ' and on', { offset: 2 ** 32 + 8 })).toEqual({ size: 2 ** 32 + 15 });
    expect(String(await client.get('sparse', { offset: 2 ** 32 - 7 }))).toBe('across the line and on');
    expect(String(await client.get('sparse', { offset: 2 ** 32, length: 3 }))).toBe('the');
  });

  it('knows a missing file from a present one in a folder that cannot be listed', async () => {
    const server = await started(servers.startVsftpd());
    mkdirSync(join(server.root, 'incoming'));
    chmodSync(join(server.root, 'incoming'), 0o333);
    const client = clientFor(server);
    expect(await codeOf(client.stat('incoming/a'))).toBe('notFound');
    await client.put('incoming/a', 'dropped');
    expect(await client.stat('incoming/a')).toMatchObject({ type: 'file', size: 7 });
    expect(await codeOf(client.list('incoming'))).toBe('permissionDenied');
  });

  it.each([
    ['straight to each other', [], 0],
    ['through here when they refuse FXP', ['port_enable=NO'], 1],
  ])('has two servers send a file %s', async (_, config, streamed) => {
    const [source, target] = await Promise.all([
      started(servers.startVsftpd({ config })),
      started(servers.startVsftpd()),
    ]);
    const bytes = randomBytes(500_000);
    writeFileSync(join(source.root, 'a'), bytes);
    const { session, commands } = clientFor(source, { ftpServerToServer: true, connections: 2 });
    await new UrlOperator(source.url, { session }).copy(`${source.url}a`, target.url);
    expect(readFileSync(join(target.root, 'a')).equals(bytes)).toBe(true);
    const transfers = commands().filter((command) => /^(PORT|RETR)/.test(command));
    expect(transfers.map((command) => command.slice(0, 4))).toEqual(['PORT', 'RETR']);
    expect(session.pool(new Url(source.url)).sample.serverCopyTo(session.site(new Url(target.url))) === null).toBe(
      !!streamed,
    );
  });
});

servers.describeWith(servers.proftpd, 'ProFTPD, set up in other ways', () => {
  it('gives checksums with its digest module', async () => {
    const server = await started(servers.startProftpd({ config: ['LoadModule mod_digest.c'] }));
    const { session, at, put } = clientFor(server);
    await put('a', 'abc');
    expect(await session.run('checksum', at('a'), {})).toMatchObject({
      algorithm: 'sha512',
      hex: expect.stringMatching(/^ddaf35a193617aba/),
    });
  });

  it('loses no file to pipelining when it hides its name', async () => {
    const client = clientFor(await started(servers.startProftpd({ config: ['ServerIdent on "Files"'] })));
    const { sent, received } = await exchangeSmallFiles(client, '', 40);
    expect(received).toEqual(sent);
  });
});

servers.describeWith(servers.pyftpdlib, 'pyftpdlib, which acts on commands during a transfer', () => {
  it('is found out when it hides its name', async () => {
    const client = clientFor(await started(servers.startPyftpdlib({ config: ['handler.banner = "Files"'] })));
    const { sent, received } = await exchangeSmallFiles(client, '');
    expect(received).toEqual(sent);
    expect(client.quirks.get('ftpPipelining')).toMatch(/^commands /);
  });
});
