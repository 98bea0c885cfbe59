import { randomBytes } from 'node:crypto';
import { mkdirSync, readdirSync, readFileSync, statSync, utimesSync, writeFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { gzipSync } from 'node:zlib';
import { describe, expect, it, onTestFinished } from 'vitest';
import { newJob, TransferJob } from '../../../../engine/transfer/transfer-job.ts';
import { Url } from '../../../../shared/url.ts';
import { apache, describeWith, nginx, startApache, startNginx, temporaryFolder } from '../../../servers/index.ts';
import { fileAnswer } from '../../../servers/scripted-http.ts';
import { AWKWARD_NAMES, connect, forTest, scripted } from './web-client.ts';

const LARGE = randomBytes(1_500_000).toString('hex');
const TREE = {
  ...Object.fromEntries(AWKWARD_NAMES.map((name) => [`tree/${name}/${name}`, name])),
  'tree/large': LARGE,
  'tree/empty': '',
};

function fill(root: string, files: Record<string, string>): string {
  for (const [path, text] of Object.entries(files)) {
    mkdirSync(dirname(join(root, path)), { recursive: true });
    writeFileSync(join(root, path), text);
  }
  return root;
}

function filesIn(root: string): Record<string, string> {
  const entries = readdirSync(root, { recursive: true, withFileTypes: true }).filter((entry) => entry.isFile());
  const paths = entries.map(({ parentPath, name }) => join(parentPath, name));
  return Object.fromEntries(paths.map((path) => [relative(root, path), readFileSync(path, 'utf8')]));
}

function transfer(source: string, target: string, more = {}) {
  const items = [{ source: new Url(source), target: new Url(target) }];
  const stored = newJob({ kind: 'copy', items, onConflict: 'overwrite', ...more });
  const job = new TransferJob(connect(source).session, stored, 'waiting', { retries: 2 });
  onTestFinished(() => job.close());
  job.start();
  return job.finished;
}

const DONE = { state: 'done', error: null };

describeWith([nginx, apache], 'copies with real web servers', () => {
  it.each([
    ['nginx with PUT alone', () => startNginx({ auth: 'basic' })],
    ['WebDAV on nginx', () => startNginx({ dav: true })],
    ['WebDAV on Apache', () => startApache({ dav: true, auth: 'digest' })],
  ])('takes a tree to %s twice, and back', async (_, start) => {
    const { url, root } = await forTest(start());
    const [from, to] = [fill(temporaryFolder(), TREE), temporaryFolder()];
    for (const _ of [1, 2]) expect(await transfer(`${from}/tree`, `${url}tree`)).toMatchObject(DONE);
    expect(filesIn(root)).toEqual(TREE);
    expect(await transfer(`${url}tree`, `${to}/tree`, { verify: true })).toMatchObject(DONE);
    expect(filesIn(to)).toEqual(TREE);
  });

  it('takes exact sizes and times from an index that rounds them', async () => {
    const files = Object.fromEntries([1100, 1101, 1150, 70_000].map((size) => [`tree/${size}`, LARGE.slice(-size)]));
    const { url, root } = await forTest(startApache({ root: fill(temporaryFolder(), files), env: { TZ: 'EST5' } }));
    utimesSync(join(root, 'tree/1100'), 1_700_000_042, 1_700_000_042);
    const to = temporaryFolder();
    expect(await transfer(`${url}tree`, `${to}/tree`)).toMatchObject(DONE);
    expect([filesIn(to), statSync(join(to, 'tree/1100')).mtimeMs]).toEqual([files, 1_700_000_042_000]);
  });

  it.each([false, true])('leaves what nginx hides from a move, and says why (disguised: %s)', async (isDisguised) => {
    const root = fill(temporaryFolder(), { 'tree/shown': 'a', 'tree/.hidden': 'b' });
    const server = await forTest(startNginx({ root, dav: true }));
    const url = isDisguised ? await disguise(server.port) : server.url;
    const to = temporaryFolder();
    const moved = await transfer(`${url}tree`, `${to}/tree`, { kind: 'move' });
    expect(moved).toMatchObject({ ...DONE, notes: [expect.stringMatching(/hid/)] });
    expect([filesIn(root), filesIn(to)]).toEqual([{ 'tree/.hidden': 'b' }, { 'tree/shown': 'a' }]);
  });
});

/** A reverse proxy to a server of the test's own, which passes on no Server header. */
async function disguise(port: number): Promise<string> {
  const { url } = await scripted(async ({ method, path, headers: { depth }, body }) => {
    const init = { method, headers: depth ? { depth } : {}, body: body.length > 0 ? body : undefined };
    const response = await fetch(`http://127.0.0.1:${port}${path}`, init);
    return { status: response.status, body: Buffer.from(await response.arrayBuffer()) };
  });
  return url.replace('http', 'dav');
}

describe('copies with odd web servers', () => {
  /** The first GET is cut off in its middle. */
  async function download(answer) {
    let isCut = false;
    const server = await scripted((request) => {
      const whole = answer(request, isCut);
      if (request.method !== 'GET' || isCut) return whole;
      isCut = true;
      const headers = { ...whole.headers, 'content-length': whole.body.length };
      return { headers, body: whole.body.slice(0, 2_000_000), close: true };
    });
    const to = temporaryFolder();
    expect(await transfer(`${server.url}file`, `${to}/file`)).toMatchObject(DONE);
    const ranges = server.requests.filter(({ method }) => method === 'GET').map(({ headers }) => headers.range);
    return { files: filesIn(to), ranges };
  }
  const stamp = { etag: '"1"', 'last-modified': 'Mon, 01 Jan 2024 00:00:00 GMT' };

  it('carries on after a cut', async () => {
    const { files, ranges } = await download((request) => fileAnswer(request, LARGE, stamp));
    expect([files, ranges]).toEqual([{ file: LARGE }, [undefined, expect.stringMatching(/^bytes=[1-9]/)]]);
  });

  it('starts again where a range is answered with the whole file', async () => {
    const { files } = await download(() => ({ headers: { ...stamp, 'accept-ranges': 'bytes' }, body: LARGE }));
    expect(files).toEqual({ file: LARGE });
  });

  it('starts again where only the ETag shows that the file has changed', async () => {
    const changed = LARGE.toUpperCase();
    const { files } = await download((request, isCut) =>
      isCut ? fileAnswer(request, changed, { ...stamp, etag: '"2"' }) : fileAnswer(request, LARGE, stamp),
    );
    expect(files).toEqual({ file: changed });
  });

  it('copies a file that is compressed on the way, although HEAD gives its size on the wire', async () => {
    const { url } = await scripted(() => ({ headers: { 'content-encoding': 'gzip' }, body: gzipSync(LARGE) }));
    const to = temporaryFolder();
    expect([await transfer(`${url}file`, `${to}/file`), filesIn(to)]).toMatchObject([DONE, { file: LARGE }]);
  });

  it('keeps a moved file that the server takes and does not store', async () => {
    const { url } = await scripted(({ method }) => ({ status: method === 'PUT' ? 204 : 200 }));
    const from = fill(temporaryFolder(), { file: 'abc' });
    const moved = await transfer(`${from}/file`, `${url}file`, { kind: 'move' });
    expect([moved.error.code, filesIn(from)]).toEqual(['verificationFailed', { file: 'abc' }]);
  });

  it('writes nothing outside its target, and does not call the copy complete', async () => {
    const page = '<title>Index of /tree</title><a href="good">a</a><a href="%2e%2e%2foutside">b</a>';
    const { url } = await scripted(({ path }) =>
      path === '/tree' ? { status: 301, headers: { location: '/tree/' } } : { body: path === '/tree/' ? page : 'abc' },
    );
    const to = temporaryFolder();
    expect((await transfer(`${url}tree`, `${to}/tree`)).error.code).toBe('incompleteListing');
    expect(filesIn(to)).toEqual({ 'tree/good': 'abc' });
  });
});
