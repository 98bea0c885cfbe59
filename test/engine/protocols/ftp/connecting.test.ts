import { setImmediate as nextTurn } from 'node:timers/promises';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { startLoopback } from '../../../servers/loopback.ts';
import { startHttpProxy, startSocksProxy } from '../../../servers/proxies.ts';
import type { Handler } from '../../../servers/scripted-ftp.ts';
import { clientFor, codeOf, firstTime, scripted } from './client.ts';

const files = { '/a': 'contents' };

function passiveAt(address: string): Handler {
  return async (session) => {
    const port = await session.listen();
    session.reply(`227 Entering Passive Mode (${address},${port >> 8},${port & 255})`);
  };
}

describe('logging in', () => {
  it('is anonymous without a user', async () => {
    const { server } = await scripted({});
    await clientFor({ url: `ftp://127.0.0.1:${server.port}/` }).list();
    expect(server.commands.slice(0, 2)).toEqual(['USER anonymous', 'PASS anonymous@']);
  });

  it('sends a wrong password once, and keeps it out of the log even when the server repeats it', async () => {
    const client = await scripted({ on: { PASS: (session, argument) => session.reply(`530 PASS ${argument}: no`) } });
    const errors = await Promise.all([client.list(), client.get('a')].map((one) => one.catch((error) => error)));
    expect(errors.map(({ code }) => code)).toEqual(['loginIncorrect', 'loginIncorrect']);
    expect(client.count('PASS')).toBe(1);
    expect(JSON.stringify([client.log, errors])).not.toContain('secret');
  });

  it.each([
    ['greeting', '421 Too many connections', 'tooManyConnections'],
    ['PASS', '530 Sorry, the maximum number of clients (2) are already connected.', 'tooManyConnections'],
    ['USER', '530 Non-anonymous sessions must use encryption.', 'tlsFailed'],
    ['PASS', '332 Need account', 'unsupported'],
    ['greeting', 'SSH-2.0-OpenSSH_9.2', 'badResponse'],
    ['greeting', `220-${'x'.repeat(1_100_000)}`, 'limitExceeded'],
  ])('names the cause of a refused %s (%#)', async (verb, reply, code) => {
    expect(await codeOf((await scripted({ on: { [verb]: reply } })).list())).toBe(code);
  });

  it('gives up on a server that is silent, or never ends its reply', async () => {
    const trickle: Handler = ({ control }) => {
      const timer = setInterval(() => control.write('220-more\r\n'), 20);
      control.on('close', () => clearInterval(timer));
    };
    for (const greeting of [() => {}, trickle]) {
      expect(await codeOf((await scripted({ on: { greeting } }, { timeout: 0.2 })).list())).toBe('timeout');
    }
  });

  it('reads a long reply that comes a byte at a time, with other codes inside it', async () => {
    const greeting: Handler = async ({ control }) => {
      for (const byte of '120 Soon\r\n220-Hello\r\n530 not the end\r\n220-\r\n220 Ready\r\n') {
        control.write(byte);
        await nextTurn();
      }
    };
    expect(await (await scripted({ files, on: { greeting } })).names()).toEqual(['a']);
  });

  it('reports that a plain connection could be encrypted', async () => {
    const client = await scripted({ features: ['AUTH TLS'] });
    await client.list();
    expect(client.session.site(client.at()).status).toMatchObject({ encrypted: false, upgrade: 'ftpes', user: 'user' });
  });

  it('resolves the login folder', async () => {
    const client = await scripted({ files: { '/ho"me/a': 'mine' }, on: { PWD: '257 "/ho""me" is "current"' } });
    expect(await client.stat('~')).toMatchObject({ type: 'directory', target: '/ho"me' });
    expect(String(await client.get('~/a'))).toBe('mine');
  });

  it('fails no file when the server refuses a second connection', async () => {
    let open = 0;
    const greeting: Handler = (session) => session.reply(open++ === 0 ? '220 Ready' : '421 Too many connections');
    const client = await scripted({ files, on: { greeting } }, { connections: 4 });
    expect((await Promise.all([1, 2, 3, 4, 5].map(() => client.get('a')))).join()).toBe(
      Array(5).fill('contents').join(),
    );
    expect(open).toBeGreaterThan(1);
  });
});

describe('staying connected', () => {
  it('sends NOOP while idle', async () => {
    const client = await scripted({});
    vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
    onTestFinished(() => void vi.useRealTimers());
    const protocol = client.session.pool(client.at()).sample;
    await protocol.connect();
    vi.advanceTimersByTime(60_000);
    vi.useRealTimers();
    await vi.waitUntil(() => client.count('NOOP') === 1, 10_000);
    await protocol.close();
    expect(client.count('USER')).toBe(1);
  });

  it.each<[string, Handler]>([
    ['closes', ({ control }) => control.destroy()],
    ['says 421', (session) => session.reply('421 Timeout')],
  ])('logs in again without a word when the server %s', async (_, fault) => {
    const client = await scripted({ files, on: { EPSV: firstTime(fault) } });
    expect(await client.names()).toEqual(['a']);
    expect(client.count('USER')).toBe(2);
  });

  it('does not try for ever', async () => {
    const client = await scripted({ on: { EPSV: ({ control }) => control.destroy() } });
    expect(await codeOf(client.list())).toBe('connectionLost');
    expect(client.count('USER')).toBe(3);
  });

  it('sees that a rename or a removal whose answer was lost has been done', async () => {
    const loseAnswer = () =>
      firstTime((session, _, usual) => {
        session.control.destroy();
        return usual();
      });
    const client = await scripted({ files, on: { RNTO: loseAnswer(), DELE: loseAnswer() } });
    await client.rename('a', 'b');
    await client.remove('b');
    expect([client.server.files.size, client.count('USER')]).toEqual([0, 3]);
  });
});

describe('data connections', () => {
  it('go to the server itself, whatever address PASV names', async () => {
    const client = await scripted({ files, on: { EPSV: '500 What?', PASV: passiveAt('127,0,0,2') } });
    for (const _ of [1, 2]) expect(String(await client.get('a'))).toBe('contents');
    expect(client.count('EPSV')).toBe(1);
  });

  it('go to the named address where the site allows it', async () => {
    const other = await startLoopback((socket) => socket.end('elsewhere'), { address: '127.0.0.2' });
    onTestFinished(() => other.stop());
    const PASV = `227 =127,0,0,2,${other.port >> 8},${other.port & 255}`;
    const client = await scripted({ on: { PASV, RETR: '150 Here\r\n226 Done' } }, { ftpTrustPasvAddress: true });
    expect(String(await client.get('a'))).toBe('elsewhere');
  });

  it('try PASV when the port of EPSV cannot be reached', async () => {
    const EPSV: Handler = async (session) => {
      const port = await session.listen();
      await session.close();
      session.reply(`229 (|||${port}|)`);
    };
    const client = await scripted({ files, on: { EPSV, PASV: passiveAt('0,0,0,0') } });
    expect(String(await client.get('a'))).toBe('contents');
  });

  it.each([startSocksProxy, startHttpProxy])('pass through the proxy (%#)', async (start) => {
    const proxy = await start({ user: 'me', password: 'pw', joinGreeting: false });
    onTestFinished(() => proxy.stop());
    const client = await scripted({ files, tls: true }, { proxy: proxy.url });
    await client.put('b', await client.get('a'));
    expect(String(client.server.files.get('/b'))).toBe('contents');
    expect(proxy.requests).toHaveLength(3);
    expect(await codeOf(clientFor(client.server, { proxy: proxy.url, ftpMode: 'active' }).list())).toBe('unsupported');
  });
});

describe('TLS', () => {
  it('uses each ticket once', async () => {
    const client = await scripted({ files, tls: true });
    for (const name of ['b', 'c', 'd']) await client.put(name, await client.get('a'));
    const gets = ['a', 'b', 'c', 'd'].map((name) => client.get(name, { sizeHint: 8 }));
    expect((await Promise.all(gets)).map(String)).toEqual(Array(4).fill('contents'));
    expect(client.count('USER')).toBe(1);
    expect(client.session.site(client.at()).status).toMatchObject({ encrypted: true, upgrade: null });
  });

  it('shows the server’s words when a data handshake fails', async () => {
    const detail = '522 SSL connection failed: session reuse required';
    const RETR: Handler = async (session) => {
      session.reply('150 Here');
      await session.close();
      session.reply(detail);
    };
    const client = await scripted({ files, tls: true, on: { RETR } });
    await expect(client.get('a')).rejects.toMatchObject({ code: 'tlsFailed', detail });
  });

  it.each([true, false])('is used by a site that tries it, where the server has it: %s', async (tls) => {
    const { server } = await scripted({ files, tls });
    const client = clientFor({ ...server, url: server.url.replace('ftpes:', 'ftp:') }, { ftpTryTls: true });
    expect(await client.names()).toEqual(['a']);
    expect(client.session.site(client.at()).status.encrypted).toBe(tls);
  });

  it('is not given up by a site that tries it, once it has worked', async () => {
    let asked = 0;
    const AUTH: Handler = (session, _, usual) => (asked++ === 0 ? usual() : session.reply('502 No'));
    const { server, count } = await scripted({ tls: true, on: { AUTH, EPSV: ({ control }) => control.destroy() } });
    const client = clientFor({ ...server, url: server.url.replace('ftpes:', 'ftp:') }, { ftpTryTls: true });
    expect([await codeOf(client.list()), count('PASS')]).toEqual(['tlsFailed', 1]);
  });

  it('sends no password to an untrusted server', async () => {
    const client = await scripted({ tls: true }, { ca: null });
    expect(await codeOf(client.list())).toBe('untrustedPeer');
    expect(client.server.commands).toEqual(['AUTH TLS']);
  });

  it.each([
    ['AUTH', '502 No'],
    ['AUTH', '234 Go ahead\r\n230 Slipped in'],
    ['PROT', '536 No'],
  ])('never carries on in the clear after %s gets %j', async (verb, reply) => {
    const client = await scripted({ tls: true, on: { [verb]: reply } });
    expect(await codeOf(client.list())).toBe('tlsFailed');
    expect(client.count('LIST')).toBe(0);
  });
});
