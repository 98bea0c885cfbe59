import { randomBytes } from 'node:crypto';
import { closeSync, mkdirSync, openSync, readFileSync, utimesSync, writeFileSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { afterAll, beforeAll, expect, it, onTestFinished } from 'vitest';
import { apache, describeWith, nginx, startApache, startNginx, temporaryFolder } from '../../../servers/index.ts';
import { startHttpProxy, startSocksProxy } from '../../../servers/proxies.ts';
import type { TestServer } from '../../../servers/server.ts';
import { AWKWARD_NAMES, connect, failure, forTest, lend } from './web-client.ts';

const TIME = Date.UTC(2024, 1, 29, 13, 5, 42);
const LARGE = randomBytes(9_000_001);
const FOUR_GIB = 2 ** 32;
const SMALL_FILES = Array.from({ length: 150 }, (_, index) => `${index}`.padEnd(4096, '.'));
const root = temporaryFolder('served');

beforeAll(() => {
  for (const folder of ['names', 'plain/empty', 'small', 'bytes']) mkdirSync(join(root, folder), { recursive: true });
  for (const name of AWKWARD_NAMES) writeFileSync(join(root, 'names', name), name);
  for (const [index, text] of SMALL_FILES.entries()) writeFileSync(join(root, 'small', `${index}`), text);
  writeFileSync(Buffer.from(`${root}/bytes/caf\xe9.txt`, 'latin1'), 'coffee');
  writeFileSync(join(root, 'plain/large.bin'), LARGE);
  utimesSync(join(root, 'plain/large.bin'), TIME / 1000, TIME / 1000);
  const sparse = openSync(join(root, 'huge.bin'), 'w');
  writeSync(sparse, LARGE, 0, 2000, FOUR_GIB - 1000);
  closeSync(sparse);
});

const exact = { size: LARGE.length, sizeIsEstimate: false };
const rounded = { size: Math.round(8.6 * 2 ** 20), sizeIsEstimate: true };
const minutes = { modified: TIME - 42_000, timePrecision: 60_000, timeZoneIsGuess: true };
const SERVERS = [
  ['nginx', nginx, () => startNginx({ root }), { ...exact, ...minutes }],
  [
    'nginx with JSON, over TLS',
    nginx,
    () => startNginx({ root, index: 'json', tls: true }),
    { ...exact, modified: TIME },
  ],
  ['Apache with a table and digest', apache, () => startApache({ root, auth: 'digest' }), { ...rounded, ...minutes }],
  ['Apache with columns and basic', apache, () => startApache({ root, index: 'fancy', auth: 'basic' }), rounded],
  ['Apache with a bare list', apache, () => startApache({ root, index: 'plain' }), { size: null, modified: null }],
] as const;

for (const [title, need, start, shown] of SERVERS) {
  describeWith(need, title, () => {
    let server: TestServer;
    const open = () => connect(server.url, { ca: server.caFile });
    beforeAll(async () => {
      server = await start();
    });
    afterAll(() => server.stop());

    it('lists what the page shows, with no request for each entry', async () => {
      const listing = open().run('listChildren', 'plain');
      expect(await listing).toMatchObject([
        { name: 'empty', type: 'directory', size: null },
        { name: 'large.bin', type: 'file', ...shown },
      ]);
      expect(listing.problems).toEqual([]);
      expect(server.log()).not.toContain('HEAD');
    });

    it('lists and fetches awkward names', async () => {
      const { names, text } = open();
      expect(await names('names')).toEqual(AWKWARD_NAMES);
      for (const name of AWKWARD_NAMES) expect(await text(`names/${name}`)).toBe(name);
      const [latin1] = await names('bytes');
      expect(await text(`bytes/${latin1}`)).toBe('coffee');
    });

    it('tells files, folders and missing names apart', async () => {
      const { run } = open();
      const empty = run('listChildren', 'plain/empty');
      expect([await empty, empty.problems]).toEqual([[], []]);
      expect(await run('stat', 'plain/large.bin')).toMatchObject({ type: 'file', ...exact, modified: TIME });
      expect(await run('stat', 'plain')).toMatchObject({ name: 'plain', type: 'directory' });
      expect(await failure(run('stat', 'nothing'))).toMatchObject({ code: 'notFound' });
      expect(await failure(run('get', 'plain'))).toMatchObject({ code: 'isADirectory' });
      expect(await failure(run('listChildren', 'plain/large.bin'))).toMatchObject({ code: 'notADirectory' });
    });

    it('lends a large file to a slow reader without changing a chunk under it', async () => {
      const parts = [];
      const sink = async (chunk) => {
        await sleep(1);
        parts.push(Buffer.from(chunk));
      };
      const get = open().run('get', 'plain/large.bin', { sink });
      await get;
      expect(Buffer.concat(parts).equals(LARGE)).toBe(true);
      expect(get.opened).toEqual({ size: LARGE.length, modified: TIME, etag: expect.any(String) });
    });

    it('fetches ranges, also across 4 GiB and at the very end', async () => {
      const { run } = open();
      expect(await run('get', 'plain/large.bin', { offset: 5, length: 70 })).toEqual(LARGE.subarray(5, 75));
      expect(await run('get', 'plain/large.bin', { offset: LARGE.length })).toHaveLength(0);
      const huge = run('get', 'huge.bin', { offset: FOUR_GIB - 1000 });
      expect(await huge).toEqual(LARGE.subarray(0, 2000));
      expect(huge.opened.size).toBe(FOUR_GIB + 1000);
    });

    it('fetches many small files of one size without mixing them up', async () => {
      const { session, at } = open();
      const gets = SMALL_FILES.map((_, index) =>
        session.run('get', at(`small/${index}`), { sizeHint: 4096 }, { isSmall: true }),
      );
      expect((await Promise.all(gets)).map(String)).toEqual(SMALL_FILES);
      expect(session.site(at('')).quirk('httpPipeliningFailed')).toBeUndefined();
    });

    it('stops in mid-file, and goes on with the next request', async () => {
      const { run, names } = open();
      const get = run('get', 'huge.bin', { sink: () => get.stop() });
      expect(await failure(get)).toMatchObject({ code: 'stopped' });
      expect(await names('plain')).toEqual(['empty', 'large.bin']);
    });
  });
}

describeWith(nginx, 'nginx', () => {
  it('stores bytes, streams of a known size and streams of an unknown size, with their time', async () => {
    const server = await forTest(startNginx({ auth: 'basic' }));
    const { run } = connect(server.url);
    await run('put', 'known', { source: lend(LARGE), size: LARGE.length, modified: TIME });
    await run('put', 'deep/unknown', { source: lend(LARGE) });
    await run('put', 'bytes', { source: LARGE });
    for (const name of ['known', 'deep/unknown', 'bytes']) {
      expect(readFileSync(join(server.root, name)).equals(LARGE)).toBe(true);
    }
    expect(await run('stat', 'known')).toMatchObject({ modified: TIME });
    await run('put', 'bytes', { source: Buffer.alloc(0) });
    expect(readFileSync(join(server.root, 'bytes'))).toHaveLength(0);
  });

  it('keeps the old file when a source ends early or runs over', async () => {
    const server = await forTest(startNginx());
    const { run, put, text } = connect(server.url);
    await put('file', 'old');
    for (const size of [LARGE.length + 1, 200_000]) {
      expect(await failure(run('put', 'file', { source: lend(LARGE), size }))).toMatchObject({ code: 'sourceChanged' });
    }
    expect(await text('file')).toBe('old');
  });

  it('gives the reason when an upload is refused in its middle', async () => {
    const server = await forTest(startNginx({ config: ['client_max_body_size 1k;'] }));
    const error = await failure(connect(server.url).run('put', 'file', { source: LARGE }));
    expect(error).toMatchObject({ code: 'limitExceeded', detail: expect.stringContaining('413') });
  });

  it('keeps pipelining where connections end after a few requests', async () => {
    const { session, at } = connect((await forTest(startNginx({ root, config: ['keepalive_requests 25;'] }))).url);
    const gets = SMALL_FILES.map((_, index) =>
      session.run('get', at(`small/${index}`), { sizeHint: 4096 }, { isSmall: true }),
    );
    expect((await Promise.all(gets)).map(String)).toEqual(SMALL_FILES);
    expect(session.site(at('')).quirk('httpPipeliningFailed')).toBeUndefined();
  });

  it('asks once about an unknown certificate, and sends nothing to a server that is not trusted', async () => {
    const server = await forTest(startNginx({ root, tls: true }));
    expect(await failure(connect(server.url).names())).toMatchObject({ code: 'untrustedPeer' });
    expect(server.log()).not.toContain('GET');
    const questions = [];
    const trust = async (question) => questions.push(question) && { trust: 'once' };
    const { session, at, text } = connect(server.url, {}, { prompter: { trust } });
    await Promise.all([0, 1, 2, 3].map((index) => text(`small/${index}`)));
    expect(questions).toMatchObject([{ peer: { kind: 'certificate', port: server.port }, previousFingerprint: null }]);
    expect(session.site(at('')).status.encrypted).toBe(true);
  });

  it('names the mistake of plain HTTP on a TLS port, and of the reverse', async () => {
    const [plain, secure] = await Promise.all([forTest(startNginx()), forTest(startNginx({ tls: true }))]);
    expect(await failure(connect(plain.url.replace('http', 'https')).names())).toMatchObject({ code: 'tlsFailed' });
    expect((await failure(connect(secure.url.replace('https', 'http')).names())).detail).toMatch(/HTTPS port/);
  });

  it.each([startSocksProxy, startHttpProxy])('goes through a proxy from %o', async (startProxy) => {
    const proxy = await startProxy({ user: 'me', password: 'secret' });
    onTestFinished(() => proxy.stop());
    for (const tls of [false, true]) {
      const server = await forTest(startNginx({ root, tls }));
      const { run } = connect(server.url, { proxy: proxy.url, ca: server.caFile });
      expect((await run('get', 'plain/large.bin')).equals(LARGE)).toBe(true);
      expect(proxy.requests).toContainEqual({ host: server.host, port: server.port });
    }
  });

  it('works over IPv6', async () => {
    const { names } = connect((await forTest(startNginx({ root, host: '::1' }))).url);
    expect(await names('plain')).toEqual(['empty', 'large.bin']);
  });
});
