import { describe, expect, it } from 'vitest';
import { answerChallenge, chooseChallenge, parseChallenges } from '../../../../engine/protocols/http/challenge.ts';
import { makeCertificate } from '../../../servers/index.ts';
import { connect, failure, lend, scripted } from './web-client.ts';

const BASIC = `Basic ${Buffer.from('me:sésame').toString('base64')}`;
const challenge = (value = 'Basic realm="files"') => ({ status: 401, headers: { 'www-authenticate': value } });
const guarded = (script) => (request) => (request.headers.authorization === BASIC ? script(request) : challenge());
const withLogin = (url: string, password = 's%C3%A9same') => url.replace('//', `//me:${password}@`);
const redirect = (location: string, status = 302) => ({ status, headers: { location } });

describe('logins', () => {
  it('meets one challenge for all later requests, and keeps the password out of the log', async () => {
    const server = await scripted(guarded(() => ({ body: 'abc' })));
    const log = [];
    const { text } = connect(withLogin(server.url), {}, { onLog: (entry) => log.push(entry.text) });
    expect([await text('a'), await text('b')]).toEqual(['abc', 'abc']);
    expect(server.requests.map(({ headers }) => headers.authorization)).toEqual([undefined, BASIC, BASIC]);
    expect(log.filter((line) => line.startsWith('GET'))).toEqual(['GET /a', 'GET /a Basic ****', 'GET /b Basic ****']);
  });

  it('sends a wrong password once, however many requests wait', async () => {
    const server = await scripted(guarded(() => ({})));
    const { text } = connect(withLogin(server.url, 'wrong'));
    const errors = await Promise.all(Array.from({ length: 12 }, () => failure(text('file'))));
    expect(new Set(errors.map(({ code }) => code))).toEqual(new Set(['loginIncorrect']));
    expect(server.requests.filter(({ headers }) => headers.authorization)).toHaveLength(1);
  });

  it('asks for a missing password, and again for a wrong one', async () => {
    const server = await scripted(guarded(() => ({ body: 'abc' })));
    const passwords = ['wrong', 'sésame'];
    const login = async () => ({ user: 'me', password: passwords.shift() });
    const { text } = connect(server.url, {}, { prompter: { login } });
    expect(await Promise.all([text('a'), text('b')])).toEqual(['abc', 'abc']);
    expect(passwords).toEqual([]);
  });

  it('takes a new nonce when the old one runs out', async () => {
    let nonce = 'first';
    const server = await scripted(({ headers }) =>
      headers.authorization?.includes(`nonce="${nonce}"`)
        ? { body: nonce }
        : challenge(`Digest realm="r", qop="auth", nonce="${nonce}"`),
    );
    const { text } = connect(withLogin(server.url));
    expect(await text('a')).toBe('first');
    nonce = 'second';
    expect(await text('a')).toBe('second');
  });

  it('names a kind of login that it does not have', async () => {
    const server = await scripted(() => challenge('Negotiate'));
    expect((await failure(connect(withLogin(server.url)).text('a'))).message).toMatch(/negotiate login/);
  });

  it('stores a stream on a server that asks for a login only to write', async () => {
    const server = await scripted((request) =>
      request.method === 'PUT' ? guarded(() => ({ status: 201 }))(request) : {},
    );
    const bytes = Buffer.alloc(300_000, 'x');
    await connect(withLogin(server.url)).run('put', 'file', { source: lend(bytes), size: bytes.length });
    expect(server.requests.at(-1).body.equals(bytes)).toBe(true);
  });

  it('gives the digest of the example in RFC 7616, with the strongest hash on offer', () => {
    const rest =
      'realm="http-auth@example.org", qop="auth, auth-int", nonce="7ypf/xlj9XXwfDPEoM4URrv/xwf94BcCAzFZH4GiTo0v"';
    const offered = parseChallenges(
      `Basic realm="a, b", Digest algorithm=MD5, ${rest}, Digest algorithm=SHA-256, ${rest}`,
    );
    const attempt = { user: 'Mufasa', password: 'Circle of Life', method: 'GET', path: '/dir/index.html', count: 1 };
    expect(
      answerChallenge(chooseChallenge(offered), attempt, 'f2/wE4q74E6zIJEtWaHKaf5wv/H5QzzpXusqGemxURZJ'),
    ).toContain('response="753927fa0e85d155564e2e272a28d1802ca10daf4496794697cf8db5856cb6c1"');
  });
});

describe('redirects', () => {
  it('keeps the login on its own origin', async () => {
    const other = await scripted(({ path }) => (path === '/open' ? { body: 'abc' } : challenge()));
    const server = await scripted(guarded(({ path }) => redirect(other.url + path.slice(1))));
    const { text } = connect(withLogin(server.url));
    expect(await text('open')).toBe('abc');
    expect((await failure(text('closed'))).message).toMatch(/Passwords do not follow redirects/);
    expect(other.requests.map(({ headers }) => headers.authorization)).toEqual([undefined, undefined]);
  });

  it('gives up on a circle', async () => {
    const server = await scripted(() => redirect('again'));
    expect((await failure(connect(server.url).text('a'))).code).toBe('limitExceeded');
    expect(server.requests).toHaveLength(21);
  });

  it('refuses one to another protocol', async () => {
    const server = await scripted(() => redirect('file:///nothing-here'));
    expect((await failure(connect(server.url).text('a'))).code).toBe('badResponse');
  });

  it('drops from https to http only where the site allows it', async () => {
    const plain = await scripted(() => ({ body: 'abc' }));
    const tls = makeCertificate();
    const { url } = await scripted(() => redirect(plain.url), { tls: { cert: tls.cert, key: tls.key } });
    expect((await failure(connect(url, { ca: tls.caFile }).text('a'))).message).toMatch(/not encrypted/);
    expect(plain.requests).toEqual([]);
    expect(await connect(url, { ca: tls.caFile, insecureRedirects: true }).text('a')).toBe('abc');
  });

  it.each([301, 302, 303, 307, 308])('keeps PROPFIND, with its depth and body, after a %i', async (status) => {
    const child = '<response><href>/new/a</href><propstat><prop><resourcetype/></prop></propstat></response>';
    const server = await scripted(({ path }) =>
      path === '/old/'
        ? redirect('/new/', status)
        : { status: 207, body: `<multistatus xmlns="DAV:">${child}</multistatus>` },
    );
    expect(await connect(server.url.replace('http', 'dav')).names('old')).toEqual(['a']);
    const [first, second] = server.requests;
    expect(second).toMatchObject({ method: 'PROPFIND', headers: { depth: '1' }, body: first.body });
  });

  it('sends a PUT again to its new address, but never a DELETE', async () => {
    const server = await scripted(({ method, path }) =>
      path === '/old' && method !== 'HEAD' ? redirect('/new', 307) : {},
    );
    const { put, run } = connect(server.url);
    await put('old', 'abc');
    expect((await failure(run('remove', 'old'))).message).toMatch(/redirects this DELETE/);
    const arrived = server.requests.filter(({ path }) => path === '/new');
    expect(arrived.map(({ method, body }) => `${method} ${body}`)).toEqual(['PUT abc']);
  });
});
