import { gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import type { Exchange } from '../../../../engine/protocols/http/exchange.ts';
import { parseBody } from '../../../../engine/protocols/http/listing.ts';
import { INDEX_PAGES } from './samples.ts';
import { connect, failure, scripted } from './web-client.ts';

const TIME = Date.UTC(2024, 2, 7, 15, 4, 5);
const TITLE = '<title>Index of /pub/</title>';
const links = (...hrefs: string[]) => hrefs.map((href) => `<a href="${href}">text</a>`).join('\n');

/** Serves `body` as /pub/, and answers for any other path with that path. */
async function open(body, headers = {}, options = {}) {
  const server = await scripted(({ path, headers: { host } }) => {
    if (path !== '/pub/') return { body: path };
    return { headers, body: typeof body === 'string' ? body.replaceAll('//files.test', `//${host}`) : body };
  });
  const client = connect(`${server.url}pub`, options);
  return { ...client, server, listing: client.run('listChildren', '') };
}

describe('index pages', () => {
  const minutes = { modified: TIME - 5000, timePrecision: 60_000, timeZoneIsGuess: true };
  const exact = { size: 48_211, sizeIsEstimate: false, modified: TIME, timeZoneIsGuess: false };

  it.each([
    ['apache', { size: 47 * 1024, sizeIsEstimate: true, ...minutes }],
    ['nginx', { ...exact, ...minutes }],
    ['nginxJson', exact],
    ['lighttpd', { size: 48_230, sizeIsEstimate: true, modified: TIME, timePrecision: 1000 }],
    ['caddy', exact],
    ['caddyJson', exact],
    ['iis', { ...exact, ...minutes }],
    ['python', { size: null, modified: null }],
  ])('reads that of %s with one request', async (name, file) => {
    const { listing, server } = await open(INDEX_PAGES[name]);
    expect(await listing).toMatchObject([
      { name: 'old maps', type: 'directory', size: null },
      { name: 'café & tea.txt', type: 'file', ...file },
    ]);
    expect([listing.problems, server.requests.length]).toEqual([[], 1]);
  });

  it('reads times in the zone of the site', async () => {
    const [folder] = await (await open(INDEX_PAGES.nginx, {}, { timeZone: 'Europe/Paris' })).listing;
    expect(folder).toMatchObject({ modified: TIME - 5000 - 3_600_000, timeZoneIsGuess: false });
  });

  it('reads a compressed page', async () => {
    expect(await (await open(gzipSync(INDEX_PAGES.nginx), { 'content-encoding': 'gzip' })).listing).toHaveLength(2);
  });

  it('takes direct children only, each once', async () => {
    const others = links(
      'sub/deep.txt',
      '/elsewhere/b',
      '//other.test/pub/c',
      '#top',
      '?page=2',
      'javascript:d',
      '/pub/',
    );
    const { names } = await open(TITLE + links('a', './a', '/pub/a', 'b?download=1', './c:d') + others);
    expect(await names()).toEqual(['a', 'b', 'c:d']);
  });

  it.each(['../outside.txt', '..\\outside.txt', '%2e%2e%2foutside.txt', '%2e%2e/outside.txt', 'a%2Fb', 'a%00b'])(
    'skips and reports a link to %s',
    async (href) => {
      const { listing } = await open(TITLE + links('good', href));
      expect([await listing, listing.problems]).toMatchObject([[{ name: 'good' }], [{ reason: expect.any(String) }]]);
    },
  );

  it.each([
    ['a header', { 'content-type': 'text/html; charset=windows-1251' }, ''],
    ['a meta tag', { 'content-type': 'text/html' }, '<meta charset="windows-1251">'],
  ])('reads names in the charset that %s gives, and asks for them by their bytes', async (_, headers, meta) => {
    const { names, text } = await open(meta + TITLE + links('%E4%E0.txt', '%D0%BD%D0%B5%D1%82'), headers);
    expect(await names()).toEqual(['да.txt', 'нет']);
    expect([await text('да.txt'), await text('нет')]).toEqual(['/pub/%E4%E0.txt', '/pub/%D0%BD%D0%B5%D1%82']);
  });

  it('reads and writes names in the charset of the site', async () => {
    const { names, text } = await open(TITLE + links('%CE%C4%BC%FE'), {}, { charset: 'gbk' });
    expect([await names(), await text('文件')]).toEqual([['文件'], '/pub/%CE%C4%BC%FE']);
  });

  it('says that a stored page may not link to every file, and trusts a generated list', async () => {
    const [stored, generated] = await Promise.all(
      [{ etag: '"1"' }, {}].map((headers) => open(`<ul>${links('a')}`, headers)),
    );
    await Promise.all([stored.listing, generated.listing]);
    expect(stored.listing.problems).toMatchObject([{ reason: expect.stringContaining('ordinary web page') }]);
    expect(generated.listing.problems).toEqual([]);
  });

  it('gives up on a page that never ends, and lets go of its connection', async () => {
    let isAbandoned = false;
    const response = {
      header: () => null,
      abandon: () => {
        isAbandoned = true;
      },
      *body() {
        for (;;) yield Buffer.alloc(100_000);
      },
    };
    const parser = { write: () => null, end: () => null };
    const error = await failure(parseBody(response as unknown as Exchange, parser, 2 ** 20, () => {}));
    expect([error.message, isAbandoned]).toEqual([expect.stringContaining('larger than 1 MiB'), true]);
  });

  it.each([
    ['JSON that is cut off', INDEX_PAGES.nginxJson.slice(0, -5), 'badResponse'],
    ['a tag without end', `<a href="${'x'.repeat(5_000_000)}`, 'limitExceeded'],
    ['a JSON entry without end', `[{"name":"${'x'.repeat(5_000_000)}`, 'limitExceeded'],
    ['endless nesting', '<div>'.repeat(5000), 'limitExceeded'],
  ])('fails on %s', async (_, page, code) => {
    expect((await failure((await open(page)).listing)).code).toBe(code);
  });
});
