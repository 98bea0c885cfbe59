import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, it, onTestFinished } from 'vitest';
import { testConnection } from '../../../../electron/main/sites/connection-test.ts';
import type { SiteHost } from '../../../../engine/protocols/site.ts';
import { Url } from '../../../../shared/url.ts';
import {
  describeWith,
  freePort,
  nginx,
  openSsh,
  startNginx,
  startOpenSsh,
  startVsftpd,
  type TestServer,
  vsftpd,
} from '../../../servers/index.ts';

const SERVERS = [
  ['FTPS', vsftpd, () => startVsftpd({ tls: 'explicit' })],
  ['SFTP', openSsh, () => startOpenSsh()],
  ['WebDAV', nginx, () => startNginx({ dav: true, tls: true, auth: 'basic' })],
] as const;
const direct: SiteHost = { optionsFor: () => ({ proxy: 'none' }) };
const trusting: SiteHost = { ...direct, prompter: { trust: async () => ({ trust: 'once' }) } };

for (const [name, need, start] of SERVERS) {
  describeWith(need, `testing a connection over ${name}`, () => {
    let server: TestServer;
    beforeAll(async () => {
      server = await start();
      writeFileSync(join(server.root, 'a.txt'), 'a');
    });
    afterAll(() => server.stop());
    const test = async (change: Partial<Url>, host = trusting) => {
      const url = Object.assign(new Url(server.url), change);
      const login = { user: url.user, password: url.password };
      const result = await testConnection(
        new Url(url.safeHref),
        { ...host, findLogin: async () => login },
        new AbortController().signal,
      );
      return result.outcome;
    };

    it('counts the entries of a folder that it can list', async () => {
      expect(await test({})).toEqual({ entries: 1 });
    });

    it('names the step that fails', async () => {
      expect(await test({ port: await freePort() })).toMatchObject({ failedAt: 'connect' });
      expect(await test({}, direct)).toMatchObject({ failedAt: 'secure' });
      expect(await test({ password: 'wrong' })).toMatchObject({ failedAt: 'logIn' });
      expect(await test({ path: '/absent/' })).toMatchObject({ failedAt: 'list', error: { code: 'notFound' } });
    });
  });
}

describeWith(vsftpd, 'testing FTP that encrypts where it can', () => {
  it.each([
    ['explicit', true],
    [undefined, false],
  ] as const)('has the step of encryption with TLS %s: %s', async (tls, isEncrypted) => {
    const server = await startVsftpd({ tls });
    onTestFinished(() => server.stop());
    const host = { ...trusting, optionsFor: () => ({ proxy: 'none', ftpTryTls: true }) };
    const url = new Url(server.url.replace('ftpes:', 'ftp:'));
    const { steps, outcome } = await testConnection(url, host, new AbortController().signal);
    expect([steps.includes('secure'), outcome]).toEqual([isEncrypted, { entries: 0 }]);
  });
});
