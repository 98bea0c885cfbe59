import { expect, it } from 'vitest';
import { Url } from '../../shared/url.ts';
import { startHttpProxy, startSocksProxy } from '../servers/proxies.ts';
import { describeWith } from '../support/describe-with.ts';
import { withoutSshSettings } from '../support/no-ssh-settings.ts';
import { readSummary, summarize, writeTree } from '../support/trees.ts';
import { backendSuite } from './backend-suite.ts';
import { BACKENDS, sessionFor } from './backends.ts';
import { outcome } from './cases.ts';
import { READING_CASES } from './reading-cases.ts';
import { noise } from './samples.ts';
import { WRITING_CASES } from './writing-cases.ts';

const PROXIES = [
  ['SOCKS5', startSocksProxy],
  ['HTTP CONNECT', startHttpProxy],
] as const;

withoutSshSettings();

for (const backend of BACKENDS) {
  describeWith(backend.needs, backend.name, () => {
    const suite = backendSuite(backend);

    for (const { name, needs = [], lacks, run } of [...READING_CASES, ...WRITING_CASES]) {
      if (!backend.can(...needs) || (lacks && backend.can(lacks))) continue;
      it(name, () => run({ ...suite.running.place(), session: suite.session, backend }));
    }
    if (backend.scheme === 'file') return;

    it.for(PROXIES)('works through a %s proxy', async ([, start], { onTestFinished }) => {
      const proxy = await start({ user: 'proxy user', password: 'p@ss:word' });
      const proxied = sessionFor([suite.running], { optionsFor: () => ({ proxy: proxy.url }) });
      onTestFinished(() => proxied.close().then(proxy.stop));
      const { url, path } = suite.running.place();
      const content = noise(700_000);
      writeTree(path, { down: content });
      expect((await proxied.run('listChildren', url, {})).map(({ name }) => name)).toEqual(['down']);
      expect((await proxied.run('get', url.child('down'), {})).equals(content)).toBe(true);
      if (backend.can('write')) {
        await proxied.run('put', url.child('up'), { source: content, size: content.length });
        expect(readSummary(path)).toEqual(summarize({ down: content, up: content }));
      }
      const ports = proxy.requests.map(({ port }) => port);
      expect(ports).toContain(url.port);
      // FTP's listing, download and upload each have a connection to another port.
      if (backend.scheme.startsWith('ftp')) expect(ports.filter((port) => port !== url.port).length).toBeGreaterThan(2);
    });

    if (['ftpes', 'ftps', 'sftp', 'https', 'davs'].includes(backend.scheme)) {
      it('refuses an unknown server, unless the user trusts it', async ({ onTestFinished }) => {
        const optionsFor = () => ({ ca: null, knownHosts: null });
        const wary = sessionFor([suite.running], { optionsFor });
        const trusting = sessionFor([suite.running], {
          optionsFor,
          prompter: { trust: async () => ({ trust: 'once' }) },
        });
        onTestFinished(async () => void (await Promise.all([wary.close(), trusting.close()])));
        const { url } = suite.running.place();
        expect(await outcome(wary.run('listChildren', url, {}))).toBe('untrustedPeer');
        expect(await trusting.run('listChildren', url, {})).toEqual([]);
        expect(trusting.site(url).status.encrypted).toBe(true);
      });
    }

    it('connects again by itself after the server has restarted', async () => {
      const { url } = suite.running.place();
      await suite.session.run('listChildren', url, {});
      await suite.running.server?.restart();
      expect(await suite.session.run('listChildren', url, {})).toEqual([]);
    });

    // Pure-FTPd waits several seconds before it refuses.
    if (backend.scheme === 'http' || backend.name === 'Pure-FTPd') return;
    it('says loginIncorrect of a wrong password, without repeating it', async () => {
      const url = Object.assign(new Url(suite.running.place().url), { password: 'not-the-password' });
      const error = await suite.session.run('listChildren', url, {}).catch((thrown) => thrown);
      expect(error).toMatchObject({ code: 'loginIncorrect', retryable: false });
      expect(JSON.stringify(error)).not.toContain('not-the-password');
    });
  });
}
