import { describe, expect, it } from 'vitest';
import { fileAnswer } from '../../../servers/scripted-http.ts';
import { connect, failure, scripted } from './web-client.ts';

const contentOf = (path: string) => path.padStart(600, '.');
const PATHS = Array.from({ length: 100 }, (_, index) => `/file-${index}`);
const FILES = PATHS.map(contentOf);
const serve = (request) => fileAnswer(request, contentOf(request.path));

function open(url: string, options = {}) {
  const quirks = new Map();
  const quirkStore = { get: (_, name) => quirks.get(name), set: (_, name, value) => quirks.set(name, value) };
  const newRun = () => {
    const { session, at } = connect(url, { connections: 2, ...options }, { quirkStore });
    const get = (path, sizeHint = 600) => session.run('get', at(path), { sizeHint }, { isSmall: true });
    return { get, getAll: async () => (await Promise.all(PATHS.map((path) => get(path)))).map(String) };
  };
  return { quirks, newRun, ...newRun() };
}

describe('pipelining', () => {
  it('asks for many small files at once, and for each whole file once', async () => {
    const server = await scripted(serve);
    const { getAll, quirks } = open(server.url);
    expect(await getAll()).toEqual(FILES);
    expect(server.deepestPipeline).toBeGreaterThan(20);
    expect(server.requests.filter(({ headers }) => !headers.range)).toHaveLength(PATHS.length);
    expect(quirks.size).toBe(0);
  });

  it('can be turned off', async () => {
    const server = await scripted(serve);
    expect(await open(server.url, { pipelining: false }).getAll()).toEqual(FILES);
    expect([server.deepestPipeline, server.requests.length]).toEqual([1, PATHS.length]);
  });

  it.each(['firstOnly', 'reversed', 'skipsOne', 'repeatsFirst', 'closes'] as const)(
    'gets every file right from a server that is %s, and does not try again in a later run',
    async (pipelining) => {
      const server = await scripted(serve, { pipelining });
      const { getAll, newRun } = open(server.url);
      expect(await getAll()).toEqual(FILES);
      server.deepestPipeline = 0;
      expect(await newRun().getAll()).toEqual(FILES);
      expect(server.deepestPipeline).toBe(1);
    },
  );

  it('notices one late answer from a server that has been sound so far', async () => {
    let held = null;
    let hasSlipped = false;
    const server = await scripted((request) => {
      if (request.path === '/file-90' && !hasSlipped) {
        hasSlipped = true;
        held = serve(request);
        return null;
      }
      const answer = serve(request);
      if (!held || request.path !== '/file-91' || request.headers.range) return answer;
      request.socket.write(`HTTP/1.1 200 OK\r\ncontent-length: 600\r\n\r\n${answer.body}`);
      const late = held;
      held = null;
      return late;
    });
    expect(await open(server.url, { connections: 1 }).getAll()).toEqual(FILES);
    expect(hasSlipped).toBe(true);
  });

  it('gets every file right from a server without ranges', async () => {
    const server = await scripted(({ path }) => ({ body: contentOf(path) }));
    expect(await open(server.url).getAll()).toEqual(FILES);
  });

  it('gives each file of a batch its own fate', async () => {
    const large = 'x'.repeat(2_000_000);
    const special = {
      '/missing': { status: 404 },
      '/moved': { status: 302, headers: { location: '/file-1' } },
      '/grown': { body: large },
    };
    const server = await scripted((request) => special[request.path] ?? serve(request));
    const { get } = open(server.url, { connections: 1 });
    const [first, missing, moved, grown, last] = ['/file-0', ...Object.keys(special), '/file-2'].map((path) =>
      get(path),
    );
    expect((await failure(missing)).code).toBe('notFound');
    expect((await Promise.all([first, moved, last, grown])).map(String)).toEqual([...FILES.slice(0, 3), large]);
  });

  it('passes on a request to wait, and does not ask for that file again by itself', async () => {
    const busy = { status: 429, headers: { 'retry-after': 5 } };
    const server = await scripted((request) => (request.path === '/busy' ? busy : serve(request)));
    const { get } = open(server.url, { connections: 1 });
    const [refused, other] = [get('/busy'), get('/file-0')];
    expect(await failure(refused)).toMatchObject({ code: 'serverBusy', retryAfter: 5000 });
    expect(String(await other)).toBe(FILES[0]);
    expect(server.requests.filter(({ path, headers }) => path === '/busy' && !headers.range)).toHaveLength(1);
  });

  it('stops one file without harm to the others in its batch', async () => {
    const server = await scripted((request) => {
      gets[1].stop();
      return serve(request);
    });
    const { get } = open(server.url, { connections: 1 });
    const gets = PATHS.slice(0, 3).map((path) => get(path));
    expect((await failure(gets[1])).code).toBe('stopped');
    expect([String(await gets[0]), String(await gets[2])]).toEqual([FILES[0], FILES[2]]);
  });
});
