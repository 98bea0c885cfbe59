import { randomBytes } from 'node:crypto';
import { describe, expect, test } from 'vitest';
import { dial } from '../../../engine/net/index.ts';
import { proxyFor } from '../../../engine/net/proxy-settings.ts';
import { startHttpProxy, startSocksProxy } from '../../servers/proxies.ts';
import { makeCertificate } from '../../support/certificate.ts';
import { freePort } from '../../support/ports.ts';
import { echo, hasIpv6, readToEnd, serve, stoppedAfterTest } from './peers.ts';

const through = (proxy: string, port: number, more = {}) =>
  dial({ protocol: 'ftp', host: '127.0.0.1', port, proxy, ...more });

describe.each([
  ['socks5', startSocksProxy],
  ['http', startHttpProxy],
])('a proxy of the kind %s', (scheme, start) => {
  test('carries megabytes both ways, and looks the name up itself', async () => {
    const [proxy, { port }] = await Promise.all([stoppedAfterTest(start()), serve(echo)]);
    const socket = await through(proxy.url, port, { host: 'inside.test' });
    expect(proxy.requests).toEqual([{ host: 'inside.test', port }]);
    expect([socket.peerName, socket.peerPort, socket.proxy]).toEqual(['inside.test', port, proxy.url]);
    const bytes = randomBytes(5_000_000);
    const [echoed] = await Promise.all([readToEnd(socket), socket.write(bytes).then(() => socket.shutdown())]);
    expect(echoed.equals(bytes)).toBe(true);
  });

  test.runIf(hasIpv6)('reaches an IPv6 address', async () => {
    const proxy = await stoppedAfterTest(start());
    const { port } = await serve((peer) => peer.end('six'), { address: '::1' });
    expect(String(await readToEnd(await through(proxy.url, port, { host: '::1' })))).toBe('six');
    expect(proxy.requests).toEqual([{ host: '::1', port }]);
  });

  test('loses no greeting that comes in one packet with its answer', async () => {
    const proxy = await stoppedAfterTest(start({ joinGreeting: true }));
    const { port } = await serve((peer) => peer.end('220 Hello\r\n'));
    expect(String(await readToEnd(await through(proxy.url, port)))).toBe('220 Hello\r\n');
  });

  test('keeps a long greeting in order', async () => {
    const proxy = await stoppedAfterTest(start({ joinGreeting: true }));
    const bytes = randomBytes(3_000_000);
    const { port } = await serve((peer) => peer.end(bytes));
    expect((await readToEnd(await through(proxy.url, port))).equals(bytes)).toBe(true);
  });

  test('carries TLS, which is verified against the far end’s name', async () => {
    const certificate = makeCertificate({ names: ['inside.test'] });
    const proxy = await stoppedAfterTest(start());
    const { port } = await serve((peer) => peer.end('secret'), { tls: certificate });
    const socket = await through(proxy.url, port, { host: 'inside.test' });
    await socket.startTls({ ca: certificate.ca });
    expect(String(await readToEnd(socket))).toBe('secret');
  });

  test('takes a login, and a wrong or missing one is named without the password', async () => {
    const proxy = await stoppedAfterTest(start({ user: 'us er', password: 'p@ss:wörd' }));
    const { port } = await serve((peer) => peer.end('in'));
    const socket = await through(proxy.url, port);
    expect(String(await readToEnd(socket))).toBe('in');
    expect(socket.proxy).toBe(`${scheme}://us%20er@127.0.0.1:${proxy.port}`);
    const error = await through(`${scheme}://us:mistyped@127.0.0.1:${proxy.port}`, port).catch((thrown) => thrown);
    expect(error).toMatchObject({ code: 'proxyFailed', retryable: false });
    expect(error.message).toContain('refused the login');
    expect(JSON.stringify([error, error.cause])).not.toContain('mistyped');
    await expect(through(`${scheme}://127.0.0.1:${proxy.port}`, port)).rejects.toThrow('asks for a user name');
  });

  test('says so when it cannot reach the server', async () => {
    const [proxy, port] = await Promise.all([stoppedAfterTest(start()), freePort()]);
    const message = expect.stringContaining(`did not connect to 127.0.0.1:${port}`);
    await expect(through(proxy.url, port)).rejects.toMatchObject({ code: 'proxyFailed', retryable: true, message });
  });

  test('is blamed when it is down, and the server is not tried directly', async () => {
    const server = await serve(echo);
    const down = `${scheme}://127.0.0.1:${await freePort()}`;
    await expect(through(down, server.port)).rejects.toMatchObject({ code: 'proxyFailed' });
    expect(server.connections.size).toBe(0);
  });

  test('that stays silent times out or can be stopped, and its connection is closed', async () => {
    const silent = await serve((peer) => peer.resume());
    const url = `${scheme}://127.0.0.1:${silent.port}`;
    await expect(through(url, silent.port, { timeout: 50 })).rejects.toMatchObject({ code: 'timeout' });
    await expect.poll(() => silent.connections.size).toBe(0);
    const controller = new AbortController();
    const stopped = through(url, silent.port, { signal: controller.signal });
    await expect.poll(() => silent.connections.size).toBe(1);
    controller.abort();
    await expect(stopped).rejects.toMatchObject({ code: 'stopped' });
    await expect.poll(() => silent.connections.size).toBe(0);
  });

  test.each(['', '220 This is FTP\r\n'])('that answers %j and hangs up fails clearly', async (answer) => {
    const { port } = await serve((peer) => peer.resume().end(answer));
    await expect(through(`${scheme}://127.0.0.1:${port}`, port)).rejects.toMatchObject({ code: 'proxyFailed' });
  });

  test('is never sent a host name with a line break', async () => {
    const proxy = await stoppedAfterTest(start());
    for (const host of ['a.test\r\nX: y', 'a\r\n.test']) {
      await expect(through(proxy.url, proxy.port, { host })).rejects.toMatchObject({ code: 'hostNotFound' });
    }
    expect(proxy.requests).toEqual([]);
  });
});

test('an HTTP proxy’s endless headers are cut off', async () => {
  const { port } = await serve((peer) => peer.resume().write(`HTTP/1.1 200 OK\r\n${'X: y\r\n'.repeat(500)}`));
  await expect(through(`127.0.0.1:${port}`, port)).rejects.toThrow('too long');
});

test('an https proxy must have a trusted certificate', async () => {
  const proxy = await stoppedAfterTest(startHttpProxy({ tls: makeCertificate({ selfSigned: true }) }));
  const detail = expect.stringContaining('self-signed');
  await expect(through(proxy.url, proxy.port)).rejects.toMatchObject({ code: 'proxyFailed', detail });
  expect(proxy.requests).toEqual([]);
});

describe('the choice of a proxy', () => {
  const choose = (environment: Record<string, string>, destination = {}) =>
    proxyFor({ protocol: 'ftp', host: 'files.example.org', port: 21, ...destination }, environment)?.href ?? null;

  test('goes by the setting, then the protocol’s variable, then all_proxy', () => {
    const environment = { ftp_proxy: 'f:3128', HTTPS_PROXY: 'http://s', ALL_PROXY: 'socks5h://a' };
    expect(choose(environment, { proxy: 'socks5://mine' })).toBe('socks5://mine:1080');
    expect(choose(environment, { proxy: 'none' })).toBeNull();
    expect(choose(environment, { protocol: 'ftpes' })).toBe('http://f:3128');
    expect(choose(environment, { protocol: 'davs' })).toBe('http://s:80');
    expect(choose(environment, { protocol: 'sftp' })).toBe('socks5h://a:1080');
    expect(choose({})).toBeNull();
  });

  test.each([
    ['*', 'files.example.org', true],
    ['other.org, .Example.org', 'files.example.org', true],
    ['example.org', 'example.org.', true],
    ['ample.org', 'files.example.org', false],
    ['example.org:21', 'example.org', true],
    ['example.org:22', 'example.org', false],
    ['192.0.2.0/24', '192.0.2.77', true],
    ['192.0.2.0/26', '192.0.2.77', false],
    ['2.77', '192.0.2.77', false],
    ['192.0.2.0/99', '192.0.2.0', false],
    ['::1', '::1', true],
    ['[2001:db8::1]:21', '2001:db8:0::1', true],
    ['', 'example.org', false],
  ])('with no_proxy=%j, going to %s directly is %s', (no_proxy, host, isDirect) => {
    expect(choose({ all_proxy: 'p', no_proxy }, { host }) === null).toBe(isDirect);
  });

  test('refuses an address that it cannot use', () => {
    expect(() => choose({ all_proxy: 'socks4://p' })).toThrow('not socks4://');
    expect(() => choose({ all_proxy: 'http://p:99999' })).toThrow('port');
  });
});
