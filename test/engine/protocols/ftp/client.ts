import { onTestFinished } from 'vitest';
import { Session } from '../../../../engine/operations/session.ts';
import type { RequestOf } from '../../../../engine/protocols/requests.ts';
import type { SiteOptions } from '../../../../shared/site-options.ts';
import type { LogEntry } from '../../../../shared/snapshots.ts';
import { Url } from '../../../../shared/url.ts';
import { type FtpScript, type Handler, startScriptedFtp } from '../../../servers/scripted-ftp.ts';

/** Runs operations on paths below a server's URL, over one connection unless told otherwise. It closes with the test. */
export function clientFor(
  server: { url: string; caFile?: string },
  options: Partial<SiteOptions> = {},
  quirks = new Map<string, string>(),
) {
  const log: LogEntry[] = [];
  const session = new Session({
    optionsFor: () => ({ connections: 1, proxy: 'none', ca: server.caFile ?? null, ...options }),
    onLog: (entry) => log.push(entry),
    quirkStore: { get: (_, name) => quirks.get(name), set: (_, name, value) => quirks.set(name, value) },
  });
  onTestFinished(() => session.close());
  const at = (path = '') => path.split('/').reduce((url, name) => (name ? url.child(name) : url), new Url(server.url));
  const list = (path = '') => session.run('listChildren', at(path), {});
  return {
    session,
    quirks,
    log,
    at,
    list,
    commands: () => log.filter(({ kind }) => kind === 'command').map(({ text }) => text),
    names: async (path = '') => (await list(path)).map(({ name }) => name).sort(),
    stat: (path: string, follow = false) => session.run('stat', at(path), { follow }),
    get: (path: string, request: RequestOf<'get'> = {}) =>
      session.run('get', at(path), request, { isSmall: request.sizeHint !== undefined }),
    put: (path: string, source: string | Uint8Array, request: Partial<RequestOf<'put'>> = {}) =>
      session.run('put', at(path), { source: Buffer.from(source), ...request }),
    mkdir: (path: string) => session.run('mkdir', at(path), {}),
    remove: (path: string, isDirectory?: boolean) => session.run('remove', at(path), { isDirectory }),
    rename: (path: string, to: string) => session.run('rename', at(path), { to: at(to), replace: true }),
  };
}

export type TestClient = ReturnType<typeof clientFor>;

export function codeOf(operation: PromiseLike<unknown>): PromiseLike<string> {
  return operation.then(
    () => 'succeeded',
    (error) => error.code,
  );
}

/** Uploads, renames and downloads many small files of one size at once, so that a mix-up shows only in the bytes. */
export async function exchangeSmallFiles(client: TestClient, folder: string, count = 16) {
  const contents = Array.from({ length: count }, (_, index) => `file ${String(index).padStart(4)}`);
  await Promise.all(
    contents.map(async (content, index) => {
      await client.put(`${folder}/${index}.part`, content, { modified: 1_600_000_000_000 });
      await client.rename(`${folder}/${index}.part`, `${folder}/${index}`);
    }),
  );
  const gets = contents.map((_, index) => client.get(`${folder}/${index}`, { sizeHint: 9, wantsInfo: true }));
  return { sent: contents, received: (await Promise.all(gets)).map(String) };
}

/** A scripted server and a client of it, which both end with the test. */
export async function scripted(script: FtpScript, options: Partial<SiteOptions> = {}) {
  const server = await startScriptedFtp(script);
  onTestFinished(() => server.stop());
  const count = (verb: string) => server.commands.filter((command) => command.split(' ')[0] === verb).length;
  return { server, count, ...clientFor(server, options) };
}

/** Misbehaves the first time, and does the usual from then on. */
export function firstTime(handler: Handler): Handler {
  let calls = 0;
  return (session, argument, usual) => (calls++ === 0 ? handler(session, argument, usual) : usual());
}
