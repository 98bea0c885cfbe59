import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { buffer } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, it } from 'vitest';
import type { Handler } from '../../../servers/scripted-ftp.ts';
import { clientFor, codeOf, exchangeSmallFiles, firstTime, scripted } from './client.ts';

const files = { '/a': 'contents' };

describe('a download', () => {
  it('waits for the data when the final reply comes first', async () => {
    const RETR: Handler = async (session) => {
      session.reply('150 Here\r\n226 Done');
      const data = await session.data();
      for (const piece of ['con', 'ten', 'ts']) data.write(await sleep(10, piece));
      data.end();
    };
    expect(String(await (await scripted({ files, on: { RETR } })).get('a'))).toBe('contents');
  });

  it('times out when the data connection never closes', async () => {
    const RETR: Handler = async (session) => {
      session.reply('150 Here\r\n226 Done');
      (await session.data()).write('contents');
    };
    expect(await codeOf((await scripted({ files, on: { RETR } }, { timeout: 0.5 })).get('a'))).toBe('timeout');
  });

  it.each([
    ['contents', 'succeeded'],
    ['cont', 'connectionLost'],
  ])('is judged by its size when the control connection dies and %j comes', async (sent, outcome) => {
    const RETR: Handler = async (session) => {
      const data = await session.data();
      session.control.end('150 Here\r\n');
      await once(session.control, 'close');
      data.end(sent);
    };
    const client = await scripted({ files, on: { RETR } });
    expect(await codeOf(client.get('a'))).toBe(outcome);
    expect([client.count('USER'), client.count('RETR')]).toEqual([2, 1]);
  });

  it('fails when the server calls a part the whole, or reports a fault after the data', async () => {
    const short = await scripted({ files, on: { RETR: (session) => session.send('cont') } });
    for (const request of [{}, { sizeHint: 8 }]) {
      await expect(short.get('a', request)).rejects.toMatchObject({ code: 'connectionLost', retryable: true });
    }
    const faulty = await scripted({ files, on: { RETR: (session) => session.send('contents', '150 Go', '451 I/O') } });
    await expect(faulty.get('a')).rejects.toMatchObject({ code: 'serverBusy', detail: '451 I/O' });
  });

  it.each([
    [4, '502 No'],
    [2 ** 32 + 4, '350 Restarting at 4'],
  ])('passes on no byte when the server will not start at %i', async (offset, REST) => {
    const client = await scripted({ files, on: { REST, SIZE: `213 ${2 ** 33}` } });
    const get = client.get('a', { offset });
    expect([await codeOf(get), get.bytesDone]).toEqual(['rangeRefused', 0]);
  });

  it('leaves no offset behind when it is refused', async () => {
    const client = await scripted({ files, on: { RETR: firstTime((session) => session.reply('550 Denied')) } });
    expect(await codeOf(client.get('a', { offset: 3 }))).toBe('permissionDenied');
    expect(String(await client.get('a'))).toBe('contents');
  });

  it('can be stopped, and leaves its connection fit for use', async () => {
    const client = await scripted({ files: { ...files, '/large': Buffer.alloc(20_000_000) } });
    const get = client.get('large', { sink: () => get.stop() });
    expect(await codeOf(get)).toBe('stopped');
    expect(String(await client.get('a'))).toBe('contents');
  });
});

describe('an upload', () => {
  const storing = (then: Handler): Handler => {
    return async (session, argument, usual) => {
      session.reply('150 Send it');
      await buffer(await session.data());
      await then(session, argument, usual);
    };
  };

  it.each(['552 Quota exceeded', '451 Failure writing to local file.'])(
    'fails for good when the server takes all the data and then says %j',
    async (detail) => {
      const client = await scripted({ on: { STOR: storing((session) => session.reply(detail)) } });
      await expect(client.put('a', 'contents')).rejects.toMatchObject({ code: 'noSpace', detail, retryable: false });
    },
  );

  it('fails when the stored size differs', async () => {
    expect(await codeOf((await scripted({ on: { SIZE: '213 4' } })).put('a', 'contents'))).toBe('verificationFailed');
  });

  it('is resumed by APPE where REST is not offered, and found out where REST is ignored', async () => {
    const appending = await scripted({ files });
    await appending.put('a', ' and more', { offset: 8 });
    expect(String(appending.server.files.get('/a'))).toBe('contents and more');
    const ignoring = await scripted({ files, features: ['REST STREAM'] });
    expect(await codeOf(ignoring.put('a', ' and more', { offset: 8 }))).toBe('rangeRefused');
  });

  it('is confirmed by its size when the control connection dies', async () => {
    const client = await scripted({ files, on: { STOR: storing(({ control }) => control.destroy()) } });
    expect(await client.put('a', 'contents', { source: lend('contents') })).toEqual({ size: 8 });
    expect(await codeOf(client.put('a', '', { source: lend('more than was stored') }))).toBe('connectionLost');
    expect(client.count('STOR')).toBe(2);
  });

  it('reaches a slow reader whole under TLS 1.3', async () => {
    let stored = 0;
    const STOR: Handler = async (session) => {
      session.reply('150 Send it');
      const data = await session.data();
      await sleep(100);
      stored = (await buffer(data)).length;
      session.reply('226 Stored');
    };
    await (await scripted({ tls: true, on: { STOR } })).put('a', Buffer.alloc(600_000));
    expect(stored).toBe(600_000);
  });

  it('leaves the time and mode of a file alone when it may not be replaced', async () => {
    const client = await scripted({ files, features: ['MFMT'], on: { STOR: '553 Permission denied' } });
    expect(await codeOf(client.put('a', 'x', { modified: 0, permissions: 0o777 }))).toBe('permissionDenied');
    expect(client.count('MFMT') + client.count('SITE')).toBe(0);
  });

  it('fails before anything is sent when the name holds a line break', async () => {
    const client = await scripted({ files });
    for (const name of ['x\nDELE a', 'x\r']) {
      expect(await codeOf(client.put(name, 'x'))).toBe('invalidName');
      expect(await codeOf(client.rename('a', name))).toBe('invalidName');
    }
    expect(client.server.commands.at(-1)).toBe('PWD');
  });

  it('works in a drop box', async () => {
    const denied = '550 Permission denied';
    const client = await scripted({ on: { LIST: denied, SIZE: denied, MDTM: denied, RNFR: denied } });
    expect(await client.put('a', 'contents', { modified: 0 })).toEqual({ size: null });
    const refusals = [client.list(), client.stat('a'), client.rename('a', 'b')].map(codeOf);
    expect(await Promise.all(refusals)).toEqual(Array(3).fill('permissionDenied'));
  });
});

async function* lend(...pieces: string[]) {
  for (const piece of pieces) yield Buffer.from(piece);
}

it('converts line ends in ASCII mode, and returns to binary', async () => {
  const client = await scripted({}, { ftpAscii: true });
  await client.put('a', '', { source: lend('one\ntwo\r', '\nlone\r.\r') });
  expect(String(client.server.files.get('/a'))).toBe('one\r\ntwo\r\nlone\r.\r');
  expect(client.server.commands.slice(-4)).toEqual(['TYPE A', 'STOR /a', 'TYPE I', 'SIZE /a']);
  expect(String(await client.get('a'))).toBe('one\ntwo\nlone\r.\r');
  expect(client.session.facts(client.at())).toMatchObject({ keepsBytes: false, ranges: false });
});

it('says so when a server cannot set times or permissions', async () => {
  const { session, at } = await scripted({ files });
  const set = (path: string, request: object) => codeOf(session.run('setAttributes', at(path), request));
  expect(await set('a', { modified: 0 })).toBe('unsupported');
  expect(await set('missing', { modified: 0 })).toBe('notFound');
  for (const _ of [1, 2]) expect(await set('a', { permissions: 0o600 })).toBe('unsupported');
});

describe('a checksum', () => {
  const digest = (algorithm: string) => createHash(algorithm).update('contents').digest('hex');

  it.each([
    ['HASH MD5*;SHA-256;CRC32', 'HASH', `213 SHA-256 0-8 ${digest('sha256')} /a`, 'sha256'],
    ['XSHA256', 'XSHA256', `250-Computing\r\n250 ${digest('sha256').toUpperCase()}`, 'sha256'],
    ['XMD5', 'XMD5', `251 /a ${digest('md5')}`, 'md5'],
  ])('comes from %s', async (feature, verb, reply, algorithm) => {
    const { session, at } = await scripted({ files, features: [feature], on: { OPTS: '200 Fine', [verb]: reply } });
    expect(await session.run('checksum', at('a'), {})).toEqual({ algorithm, hex: digest(algorithm) });
  });

  it.each([[[]], [['XMD5']]])('is unsupported where the server gives none (%j)', async (features) => {
    const { session, at } = await scripted({ files, features });
    expect(await codeOf(session.run('checksum', at('a'), {}))).toBe('unsupported');
  });
});

describe('pipelining', () => {
  it('asks for the next port before the current file ends', async () => {
    const client = await scripted({});
    const { sent, received } = await exchangeSmallFiles(client, '');
    expect(received).toEqual(sent);
    const texts = client.log.map(({ text }) => text.slice(0, 4));
    expect(texts.join()).toContain('RETR,EPSV');
    expect([client.count('USER'), client.quirks.has('ftpPipelining')]).toEqual([1, false]);
  });

  it('is not used when the site has it off', async () => {
    const client = await scripted({ early: 'lostInBatch' }, { pipelining: false });
    const { sent, received } = await exchangeSmallFiles(client, '', 4);
    expect([received, client.count('USER')]).toEqual([sent, 1]);
  });

  it.each([
    ['lostInBatch', 'none'],
    ['lostInTransfer', 'commands'],
    ['refusedInTransfer', 'commands'],
    ['runInTransfer', 'commands'],
  ] as const)('falls back, and remembers, when an early command is %s', async (early, level) => {
    const client = await scripted({ early });
    const { sent, received } = await exchangeSmallFiles(client, '');
    expect(received).toEqual(sent);
    expect(Object.fromEntries(client.server.files)).toEqual(
      Object.fromEntries(sent.map((content, index) => [`/${index}`, Buffer.from(content)])),
    );
    expect(client.quirks.get('ftpPipelining')).toMatch(new RegExp(`^${level} `));

    const logins = client.count('USER');
    expect((await exchangeSmallFiles(clientFor(client.server, {}, client.quirks), '')).received).toEqual(sent);
    expect(client.count('USER')).toBe(logins + 1);
  });

  it('fails only the files that the server refuses', async () => {
    const refusing: Handler = (session, name, usual) => (/[37]$/.test(name) ? session.reply('550 Denied') : usual());
    const client = await scripted({ on: { STOR: refusing, RETR: refusing } });
    const names = [...'0123456789'];
    const expected = names.map((name) => ('37'.includes(name) ? 'permissionDenied' : 'succeeded'));
    expect(await Promise.all(names.map((name) => codeOf(client.put(name, name))))).toEqual(expected);
    const gets = names.map((name) => client.get(name, { sizeHint: 1 }).then(String, () => '-'));
    expect((await Promise.all(gets)).join('')).toBe('012-456-89');
  });
});
