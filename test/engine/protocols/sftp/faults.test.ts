import { PassThrough } from 'node:stream';
import fc from 'fast-check';
import { describe, expect, it, onTestFinished } from 'vitest';
import { encodePacket, type Field, REPLIES } from '../../../../engine/protocols/sftp/packets.ts';
import { SftpChannel } from '../../../../engine/protocols/sftp/sftp-channel.ts';
import { WherryError } from '../../../../shared/errors.ts';
import { noise } from '../../../conformance/samples.ts';
import { startLoopback } from '../../../servers/loopback.ts';
import { fileFields, type ScriptedRequest } from '../../../servers/scripted-sftp.ts';
import { withoutSshSettings } from '../../../support/no-ssh-settings.ts';
import { openSession, scripted, tryListing } from './sessions.ts';

const content = noise(1_400_001);
const files = (): Record<string, Buffer> => ({ '/file': content });
const entry = (name: string, long = '', attributes = fileFields(1)): Field[] => [
  Buffer.from(name),
  Buffer.from(long),
  ...attributes,
];

/** Replaces the answer to one kind of request. */
function on(name: string, answer: (request: ScriptedRequest) => unknown): (request: ScriptedRequest) => unknown {
  return (request) => (request.name === name ? answer(request) : request.serve());
}

function listing(...entries: Field[][]): (request: ScriptedRequest) => unknown {
  let count = 0;
  return on('READDIR', ({ reply, serve }) =>
    count++ ? serve() : reply(REPLIES.NAME, entries.length, ...entries.flat()),
  );
}

/** Answers each turn's requests last first. */
function backwards(answer: (request: ScriptedRequest) => void): (request: ScriptedRequest) => void {
  const held: ScriptedRequest[] = [];
  return (request) => {
    if (held.push(request) === 1) setTimeout(() => held.splice(0).reverse().forEach(answer), 2);
  };
}

withoutSshSettings();

describe('downloads', () => {
  it('are right when reads come back short and out of order', async () => {
    const respond = backwards(({ serve, position }) => serve(1000 + (position % 20_011)));
    const { session, url } = await scripted({ files: files(), respond });
    expect((await session.run('get', url.child('file'), {})).equals(content)).toBe(true);
    const range = await session.run('get', url.child('file'), { offset: 99, length: 70_000 });
    expect(range.equals(content.subarray(99, 70_099))).toBe(true);
  });

  it.for([
    ['refuses to describe it', (request: ScriptedRequest) => request.status(8)],
    ['says that it is empty', (request: ScriptedRequest) => request.reply(REPLIES.ATTRS, ...fileFields(0))],
  ] as const)('read a file to its end when the server %s', async ([, answer]) => {
    const respond = (request: ScriptedRequest) => (request.name.endsWith('STAT') ? answer(request) : request.serve());
    const { session, url } = await scripted({ files: files(), respond });
    expect((await session.run('get', url.child('file'), {})).equals(content)).toBe(true);
  });

  it.for([undefined, 100, content.length, 9_000_000])('fail when the data ends early, told %s', async (sizeHint) => {
    const respond = on('READ', ({ position, status, serve }) => (position > 500_000 ? status(1) : serve()));
    const { session, url } = await scripted({ files: files(), respond });
    await expect(session.run('get', url.child('file'), { sizeHint })).rejects.toMatchObject({ code: 'badResponse' });
  });

  it('tell of a file that changed meanwhile', async () => {
    const { server, session, url } = await scripted({ files: files() });
    const sink = (): void => {
      server.files['/file'] = noise(1_500_000, 1);
    };
    const download = session.run('get', url.child('file'), { sink });
    await download;
    expect(download.opened.size).toBe(1_500_000);
  });

  it('ask only a little ahead of a slow reader', async () => {
    let farthest = 0;
    const respond = (request: ScriptedRequest): void => {
      farthest = Math.max(farthest, request.position);
      request.serve();
    };
    const { session, url } = await scripted({ files: { '/file': Buffer.alloc(40_000_000) }, respond });
    const sink = async (): Promise<void> => {
      for (let count = 0; count < 5; count++) await session.run('stat', url.child('file'), {});
      download.stop();
    };
    const download = session.run('get', url.child('file'), { sink });
    await expect(download).rejects.toMatchObject({ code: 'stopped' });
    expect(farthest).toBeLessThan(5_000_000);
  });

  it('fail as retryable when the connection is cut, and the next one connects again', async () => {
    let isCut = false;
    const respond = on('READ', ({ position, serve }) => {
      if (isCut || position < 100_000) return serve();
      isCut = true;
      for (const connection of server.connections) connection.resetAndDestroy();
    });
    const { server, session, url } = await scripted({ files: files(), respond });
    const lost = { code: 'connectionLost', retryable: true };
    await expect(session.run('get', url.child('file'), {})).rejects.toMatchObject(lost);
    expect((await session.run('get', url.child('file'), {})).equals(content)).toBe(true);
  });
});

describe('uploads', () => {
  it('close and stamp a file only after its writes, on a server that keeps no order', async () => {
    const order: string[] = [];
    const respond = backwards(({ name, serve }) => {
      if (order.at(-1) !== name) order.push(name);
      serve();
    });
    const { server, session, url } = await scripted({ respond });
    const stored = await session.run('put', url.child('new'), { source: content, modified: 1e12 });
    expect(stored).toEqual({ size: content.length });
    expect(server.files['/new']?.equals(content)).toBe(true);
    expect(order.slice(0, 4)).toEqual(['INIT', 'OPEN', 'WRITE', 'CLOSE']);
  });

  it('confirm nothing beyond a write that failed', async () => {
    const respond = on('WRITE', ({ position, status, serve }) => (position === 65_536 ? status(14) : serve()));
    const { session, url } = await scripted({ respond });
    const confirmed: number[] = [];
    const upload = session.run('put', url.child('new'), { source: content, onConfirmed: (n) => confirmed.push(n) });
    await expect(upload).rejects.toMatchObject({ code: 'noSpace' });
    expect(confirmed).toEqual([32_768, 65_536]);
  });

  it('fail when the close fails, and not when only the time cannot be set', async () => {
    const request = { source: Buffer.from('x'), modified: 1e12, permissions: 0o600 };
    const full = await scripted({ respond: on('CLOSE', ({ status }) => status(4, 'Quota exceeded')) });
    const refusal = { code: 'noSpace', detail: 'Quota exceeded' };
    await expect(full.session.run('put', full.url.child('new'), request)).rejects.toMatchObject(refusal);
    const plain = await scripted({ respond: on('SETSTAT', ({ status }) => status(8)) });
    expect(await plain.session.run('put', plain.url.child('new'), request)).toEqual({ size: 1 });
  });
});

describe('listings', () => {
  it('skip and report names that lead out of the folder', async () => {
    const bad = ['../outside.txt', '..\\outside.txt', '/etc/x', 'a\0b', ''];
    const names = [...bad, '.', '..', '%2e%2e%2f', 'good'];
    const { session, url } = await scripted({
      respond: listing(...names.map((name) => entry(name, '', [4, 0o120777]))),
    });
    const operation = session.run('listChildren', url, {});
    expect((await operation).map(({ name }) => name)).toEqual(['%2e%2e%2f', 'good']);
    expect(operation.problems.map(({ text }) => text)).toEqual(bad);
  });

  it('take the type and owner from the long name where the attributes lack them', async () => {
    const respond = listing(entry('d', 'drwxr-xr-x   2 ann  staff   0 Jan  1 10:00 d', [0]), entry('f', '', [0]));
    const { session, url } = await scripted({ respond });
    expect(await session.run('listChildren', url, {})).toMatchObject([
      { type: 'directory', owner: 'ann', group: 'staff' },
      { type: 'file', size: null, modified: null, permissions: null, owner: null },
    ]);
  });

  it.for([
    ['never ends', on('READDIR', ({ reply }) => reply(REPLIES.NAME, 1, ...entry('.'))), 'badResponse'],
    ['counts more than it holds', on('READDIR', ({ reply }) => reply(REPLIES.NAME, 4e9, ...entry('a'))), 'badResponse'],
    ['is refused half-way', on('READDIR', ({ status }) => status(3)), 'permissionDenied'],
    ['is a bare success', on('READDIR', ({ status }) => status(0)), 'badResponse'],
    ['claims 2 GiB', on('READDIR', ({ stream }) => stream.write(Buffer.alloc(20, 0x7f))), 'limitExceeded'],
  ] as const)('fail when one %s', async ([, respond, code]) => {
    const { session, url } = await scripted({ respond });
    expect(await tryListing(session, url)).toMatchObject({ code });
  });
});

describe('a server', () => {
  it.for(['INIT', 'OPENDIR'])('that falls silent at %s times out', async (name) => {
    const { session, url } = await scripted({ respond: on(name, () => {}) }, { timeout: 0.5 });
    expect(await tryListing(session, url)).toMatchObject({ code: 'timeout', retryable: true });
  });

  it('that prints text at login is told apart', async () => {
    const { session, url } = await scripted({ respond: ({ stream }) => stream.write('You have mail.\n') });
    const message = expect.stringContaining('login script');
    expect(await tryListing(session, url)).toMatchObject({ code: 'badResponse', message, detail: 'You have mail.' });
  });

  it.for([
    ['says nothing', '', 0.3, 'timeout'],
    ['speaks FTP', '220 Ready\r\n', 20, 'badResponse'],
    ['sends garbage after its name', `SSH-2.0-x\r\n${'\x7f'.repeat(64)}`, 20, 'connectionLost'],
  ] as const)('that %s fails clearly', async ([, greeting, timeout, code]) => {
    const server = await startLoopback((connection) => connection.write(greeting));
    onTestFinished(server.stop);
    expect(await tryListing(openSession({ timeout }), `sftp://127.0.0.1:${server.port}/`)).toMatchObject({ code });
  });
});

it('mutated replies, split anywhere, give a value or a WherryError', async () => {
  const valid = Buffer.concat([
    encodePacket(REPLIES.VERSION, 3, [Buffer.from('name'), Buffer.from('1')]),
    encodePacket(REPLIES.NAME, 4, [2, ...entry('a', 'long'), ...entry('b', '', [0x8000_000f, 1n, 0, 0, 0, 0, 0, 0])]),
    encodePacket(REPLIES.DATA, 5, [Buffer.from('12345678')]),
    encodePacket(REPLIES.STATUS, 6, [2, Buffer.from('No such file'), Buffer.alloc(0)]),
  ]);
  const feed = async (changes: [number, number][], step: number): Promise<PromiseSettledResult<unknown>[]> => {
    const bytes = Buffer.from(valid);
    for (const [at, value] of changes) bytes[at % bytes.length] = value;
    const stream = Object.assign(new PassThrough(), { write: () => true });
    const channel = new SftpChannel(stream, 0, () => {});
    const results = Promise.allSettled([
      channel.start(),
      channel.request('READDIR', [], REPLIES.NAME).then((reply) => reply.names().length),
      channel.request('READ', [], REPLIES.DATA, Buffer.alloc(8)).then((reply) => reply.uint32()),
      channel.request('STAT', [], REPLIES.ATTRS).then((reply) => reply.attributes()),
    ]);
    for (let at = 0; at < bytes.length; at += step) stream.emit('data', bytes.subarray(at, at + step));
    stream.emit('end');
    return results;
  };
  expect(await feed([], 1)).toMatchObject([{}, { value: 2 }, { value: 8 }, { reason: { code: 'notFound' } }]);
  const changes = fc.array(fc.tuple(fc.nat(), fc.nat(255)), { minLength: 1, maxLength: 4 });
  const property = fc.asyncProperty(changes, fc.integer({ min: 1, max: 200 }), async (changed, step) => {
    for (const result of await feed(changed, step)) {
      if (result.status === 'fulfilled') continue;
      expect(result.reason).toBeInstanceOf(WherryError);
      expect(result.reason.cause).toBeUndefined();
    }
  });
  await fc.assert(property, { seed: 22, numRuns: 1000 });
});
