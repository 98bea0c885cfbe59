import { createHash, randomBytes } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { brotliCompressSync, gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { fileAnswer } from '../../../servers/scripted-http.ts';
import { connect, failure, lend, scripted } from './web-client.ts';

const TEXT = 'The quick brown fox. '.repeat(5000);

async function answering(answer, options = {}) {
  const server = await scripted(typeof answer === 'function' ? answer : () => answer);
  return { server, ...connect(server.url, options) };
}

/** A server that writes `bytes` for any request, and then does as `after` says. */
function raw(bytes: string, after: 'end' | 'wait' = 'end') {
  return ({ socket }) => {
    socket.write(bytes);
    if (after === 'end') socket.end();
    return null;
  };
}

describe('ranges', () => {
  it('refuses the whole file in place of a range, before any byte, and stops promising ranges', async () => {
    const { run, session, at } = await answering({ headers: { 'accept-ranges': 'bytes' }, body: TEXT });
    const get = run('get', 'file', { offset: 10 });
    expect([(await failure(get)).code, get.bytesDone]).toEqual(['rangeRefused', 0]);
    expect(session.facts(at('')).ranges).toBe(false);
    expect(String(await run('get', 'file', { length: 9 }))).toBe('The quick');
  });

  it('refuses a range that starts elsewhere, or beyond the end', async () => {
    const shifted = await answering({ status: 206, headers: { 'content-range': 'bytes 0-2/9' }, body: 'abc' });
    expect((await failure(shifted.run('get', 'file', { offset: 3 }))).code).toBe('rangeRefused');
    const sound = await answering((request) => fileAnswer(request, 'abc'));
    expect((await failure(sound.run('get', 'file', { offset: 4 }))).code).toBe('rangeRefused');
  });

  it('asks for the rest of a range that was cut short, and notices a change between the parts', async () => {
    let etag = () => '"one"';
    const { text } = await answering((request) => {
      const from = Number(/\d+/.exec(request.headers.range)[0]);
      return fileAnswer({ ...request, headers: { range: `bytes=${from}-${from + 2}` } }, 'abcdefghij', {
        etag: etag(),
      });
    });
    expect(await text('file', { offset: 1 })).toBe('bcdefghij');
    etag = () => `"${randomBytes(8).toString('hex')}"`;
    expect((await failure(text('file', { offset: 1 }))).code).toBe('sourceChanged');
  });
});

describe('content codings', () => {
  const packed = gzipSync(TEXT);

  it.each([
    ['notes.txt', 'gzip', packed, Buffer.from(TEXT)],
    ['notes.txt', 'br', brotliCompressSync(TEXT), Buffer.from(TEXT)],
    ['pack.tar.gz', 'gzip', packed, packed],
    ['pack.tgz', 'x-gzip', packed, packed],
    ['twice.tar.gz', 'gzip', gzipSync(packed), packed],
  ])('gives %s, sent as %s, as its owner stored it', async (name, coding, body, stored) => {
    const get = (await answering({ headers: { 'content-encoding': coding }, body })).run('get', name);
    expect((await get).equals(stored)).toBe(true);
    expect([null, stored.length]).toContain(get.opened.size);
  });

  it('fails on compressed data that is cut short', async () => {
    const { run } = await answering({ headers: { 'content-encoding': 'gzip' }, body: packed.subarray(0, -20) });
    expect((await failure(run('get', 'notes.txt'))).code).toBe('badResponse');
  });
});

describe('framing', () => {
  const CHUNKED = 'HTTP/1.1 200 OK\r\ntransfer-encoding: chunked\r\n\r\n2\r\nab\r\n1\r\nc\r\n';

  it.each([
    ['in chunks', `${CHUNKED}0\r\n\r\n`],
    ['up to the close', 'HTTP/1.0 200 OK\r\n\r\nabc'],
    ['after early hints', 'HTTP/1.1 103 Early Hints\r\n\r\nHTTP/1.1 200 OK\r\ncontent-length: 3\r\n\r\nabc'],
    [
      'after a 100 that nobody asked for',
      'HTTP/1.1 100 Continue\r\n\r\nHTTP/1.1 200 OK\r\ncontent-length: 3\r\n\r\nabc',
    ],
  ])('reads a body %s, again and again', async (_, bytes) => {
    const { text } = await answering(raw(bytes));
    expect([await text('a'), await text('b'), await text('c')]).toEqual(['abc', 'abc', 'abc']);
  });

  it('keeps its connection after a long body, and notices one that is cut or runs over', async () => {
    const long = randomBytes(4_000_000);
    const { run, server } = await answering(({ path }) => ({
      headers: { 'content-length': long.length + Number(path.slice(1)) },
      body: long,
      close: path === '/1',
    }));
    for (const _ of [1, 2]) expect((await run('get', '0')).equals(long)).toBe(true);
    expect(server.requests[1].socket).toBe(server.requests[0].socket);
    expect((await failure(run('get', '1'))).code).toBe('connectionLost');
    expect((await run('get', '-5')).equals(long.subarray(0, -5))).toBe(true);
    expect((await run('get', '0')).equals(long)).toBe(true);
  });

  it('reads a response that comes a byte at a time', async () => {
    const { run } = await answering(async ({ socket }) => {
      for (const byte of 'HTTP/1.1 200 OK\r\nETag: "tag"\r\nContent-Length: 3\r\n\r\nabc')
        await sleep(1, socket.write(byte));
      return null;
    });
    const get = run('get', 'file');
    expect([String(await get), get.opened.etag]).toEqual(['abc', 'tag']);
  });

  it.each([
    ['a body shorter than its length', raw('HTTP/1.1 200 OK\r\ncontent-length: 9\r\n\r\nabc'), 'connectionLost'],
    ['the same, with close', raw('HTTP/1.0 200 OK\r\ncontent-length: 9\r\n\r\nabc'), 'connectionLost'],
    ['chunks without their end', raw(CHUNKED), 'connectionLost'],
    ['the same, with close', raw(CHUNKED.replace('\r\n', '\r\nconnection: close\r\n')), 'connectionLost'],
    ['a close without an answer', raw(''), 'connectionLost'],
    ['another protocol', raw('SSH-2.0-OpenSSH_9.6\r\n', 'wait'), 'badResponse'],
    ['endless headers', raw(`HTTP/1.1 200 OK\r\nx: ${'x'.repeat(600_000)}`, 'wait'), 'limitExceeded'],
  ])('fails on %s', async (_, script, code) => {
    expect((await failure((await answering(script)).text('file'))).code).toBe(code);
  });

  it.each([
    ['before its answer', ''],
    ['in mid-body', 'HTTP/1.1 200 OK\r\ncontent-length: 9\r\n\r\nabc'],
  ])('times out on a server that falls silent %s', async (_, bytes) => {
    const { text } = await answering(raw(bytes, 'wait'), { timeout: 0.2 });
    expect((await failure(text('file'))).code).toBe('timeout');
  });

  it('does not take its own slow reader or source for a silent server', async () => {
    const { run } = await answering(({ method }) => ({ body: method === 'GET' ? TEXT : '' }), { timeout: 2 });
    async function* slowSource() {
      yield await sleep(2300, Buffer.from('abc'));
    }
    await run('put', 'first', { source: Buffer.from('abc') });
    let pause = 2300;
    const sink = async () => {
      await sleep(pause);
      pause = 0;
    };
    const [get, put] = [run('get', 'file', { sink }), run('put', 'file', { source: slowSource(), size: 3 })];
    await Promise.all([get, put]);
    expect([get.bytesDone, put.bytesDone]).toEqual([TEXT.length, 3]);
  });

  it.each(['', 'HTTP/1.1 408 Request Timeout\r\n\r\n'])(
    'asks again where a kept connection ends with %j',
    async (bytes) => {
      const used = new Set();
      const { text } = await answering(({ socket }) => {
        if (!used.has(socket)) return used.add(socket) && { body: 'abc' };
        socket.end(bytes);
        return null;
      });
      expect([await text('a'), await text('b')]).toEqual(['abc', 'abc']);
    },
  );
});

describe('statuses', () => {
  const date = 'Mon, 01 Jan 2024 00:00:00 GMT';

  it.each([
    [403, {}, { code: 'permissionDenied', retryable: false }],
    [410, {}, { code: 'notFound', retryable: false }],
    [507, {}, { code: 'noSpace', retryable: false }],
    [502, {}, { code: 'serverBusy', retryable: true, retryAfter: null }],
    [429, { 'retry-after': 7 }, { code: 'serverBusy', retryable: true, retryAfter: 7000 }],
    [503, { date, 'retry-after': 'Mon, 01 Jan 2024 00:02:00 GMT' }, { retryAfter: 120_000 }],
    [503, { 'retry-after': 'soon' }, { retryAfter: null }],
  ])('turns %i with %j into an error', async (status, headers, error) => {
    const { text } = await answering({ status, headers, body: '<p>Because\x1b of\nthis</p>' });
    expect(await failure(text('file'))).toMatchObject({
      ...error,
      detail: expect.stringMatching(/: Because of this$/),
    });
  });

  it('describes a file with GET where HEAD is refused', async () => {
    const { run } = await answering(({ method }) => (method === 'HEAD' ? { status: 405 } : { body: TEXT }));
    expect(await run('stat', 'file')).toMatchObject({ type: 'file', size: TEXT.length });
  });
});

describe('uploads', () => {
  it('sends a length, never chunks, for a source of unknown size', async () => {
    const { run, server } = await answering({ status: 204 });
    await run('put', 'file', { source: lend(Buffer.from(TEXT), 1000) });
    const [{ headers, body }] = server.requests;
    expect([headers['transfer-encoding'], String(body)]).toEqual([undefined, TEXT]);
  });

  it('refuses to write at an offset', async () => {
    const { run, server } = await answering({ status: 204 });
    expect((await failure(run('put', 'file', { source: Buffer.from('a'), offset: 1 }))).code).toBe('rangeRefused');
    expect(server.requests).toEqual([]);
  });
});

describe('checksums', () => {
  const hash = (name, form) => createHash(name).update(TEXT).digest(form);

  it.each([
    [{ 'repr-digest': `sha-256=:${hash('sha256', 'base64')}:, sha-512=:${hash('sha512', 'base64')}:` }, 'sha512'],
    [{ digest: `MD5=${hash('md5', 'base64')},SHA-256=${hash('sha256', 'base64')}` }, 'sha256'],
    [{ 'content-digest': `sha-256=:${hash('sha256', 'base64')}:`, 'content-md5': hash('md5', 'base64') }, 'md5'],
    [{ 'oc-checksum': `SHA1:${hash('sha1', 'hex')}` }, 'sha1'],
    [{ 'x-checksum-sha256': hash('sha256', 'hex') }, 'sha256'],
  ])('takes the strongest of %j', async (headers, algorithm) => {
    const { run } = await answering({ headers });
    expect(await run('checksum', 'file')).toEqual({ algorithm, hex: hash(algorithm, 'hex') });
  });

  it('has none where the digest is damaged, or is of compressed bytes', async () => {
    const digest = `sha-256=${hash('sha256', 'base64')}`;
    for (const headers of [{ digest: digest.slice(0, -9) }, { digest, 'content-encoding': 'gzip' }]) {
      expect((await failure((await answering({ headers })).run('checksum', 'file'))).code).toBe('unsupported');
    }
  });
});
