import { describe, expect, it } from 'vitest';
import { MULTISTATUS } from '../http/samples.ts';
import { connect, failure, scripted } from '../http/web-client.ts';

function multistatus(...hrefs: string[]): string {
  const responses = hrefs.map((href) => {
    const type = `<resourcetype>${href.endsWith('/') ? '<collection/>' : ''}</resourcetype>`;
    return `<response><href>${href}</href><propstat><prop>${type}</prop><status>HTTP/1.1 200 OK</status></propstat></response>`;
  });
  return `<multistatus xmlns="DAV:">${responses.join('')}</multistatus>`;
}

async function open(answer) {
  const server = await scripted(() => (typeof answer === 'string' ? { status: 207, body: answer } : answer));
  return connect(`${server.url.replace('http', 'dav')}pub`);
}

describe('WebDAV listings', () => {
  it('goes by namespace and local name, and reads 2xx blocks only', async () => {
    expect(await (await open(MULTISTATUS)).run('listChildren', '')).toMatchObject([
      { name: 'old maps', type: 'directory' },
      { name: 'café & tea.txt', type: 'file', size: 48_211, etag: null, modified: Date.UTC(2024, 2, 7, 15, 4, 5) },
    ]);
  });

  it('decodes each form of href once', async () => {
    const hrefs = ['https://inner.test:8443/pub/a%2520b', '/pub/b#1?[2]', '/%70ub/c%c3%a9', 'd 100%', '/pub/e+f'];
    const { names } = await open(multistatus(...hrefs, '/pub/'));
    expect(await names()).toEqual(['a%20b', 'b#1?[2]', 'cé', 'd 100%', 'e+f']);
  });

  it('takes an answer without the folder itself for its contents', async () => {
    expect(await (await open(multistatus())).names()).toEqual([]);
  });

  it('finds the folder behind a proxy that changes its path', async () => {
    expect(await (await open(multistatus('/inner/pub/', '/inner/pub/a'))).names()).toEqual(['a']);
  });

  it.each(['/pub/../outside.txt', '/pub/..\\outside.txt', '/pub/%2e%2e%2foutside.txt', '/other/a', '/pub/deep/a', ''])(
    'skips and reports the href %j',
    async (href) => {
      const listing = (await open(multistatus('/pub/', '/pub/good', href))).run('listChildren', '');
      expect([await listing, listing.problems]).toMatchObject([[{ name: 'good' }], [{ reason: expect.any(String) }]]);
    },
  );

  it.each([
    ['a DTD', `<!DOCTYPE a [<!ENTITY b "c">]>${multistatus('/pub/', '/pub/&b;')}`, 'badResponse'],
    ['XML that is cut off', multistatus('/pub/', '/pub/a').slice(0, -14), 'badResponse'],
    ['an empty body', '', 'badResponse'],
    ['endless nesting', `<multistatus xmlns="DAV:">${'<a>'.repeat(100)}`, 'limitExceeded'],
    ['an entry without end', `<multistatus xmlns="DAV:"><response><href>${'x'.repeat(5_000_000)}`, 'limitExceeded'],
    ['a folder that is reported missing', multistatus('/pub/').replace('200 OK', '404 Not Found'), 'notFound'],
    ['an ordinary page', { headers: { 'content-type': 'text/html' }, body: '<h1>Welcome</h1>' }, 'unsupported'],
    ['a server without WebDAV', { status: 405 }, 'unsupported'],
  ])('fails on %s', async (_, answer, code) => {
    expect((await failure((await open(answer)).names())).code).toBe(code);
  });

  it('tells the free space, where the server does', async () => {
    const quota = (bytes) =>
      multistatus('/pub/').replace('<prop>', `<prop><quota-available-bytes>${bytes}</quota-available-bytes>`);
    expect(await (await open(quota(12_345))).run('freeSpace', '')).toBe(12_345);
    expect((await failure((await open(quota(-3))).run('freeSpace', ''))).code).toBe('unsupported');
  });

  it('takes a 207 to a change for a failure', async () => {
    const { run, at } = await open(multistatus('/pub/a').replace('200 OK', '423 Locked'));
    expect((await failure(run('rename', 'a', { to: at('b'), replace: false }))).detail).toBe('423 Locked');
  });
});
