import { onTestFinished } from 'vitest';
import { Session, type SessionOptions } from '../../../../engine/operations/session.ts';
import type { NetworkOperation } from '../../../../engine/protocols/network-operation.ts';
import type { RequestOf } from '../../../../engine/protocols/requests.ts';
import type { SiteOptions } from '../../../../shared/site-options.ts';
import type { ProtocolOperationType } from '../../../../shared/snapshots.ts';
import { Url } from '../../../../shared/url.ts';
import { type Script, type ScriptedHttpOptions, startScriptedHttp } from '../../../servers/scripted-http.ts';

/** A session on one site, which ends with the test. Paths are taken letter for letter. */
export function connect(base: string, options: Partial<SiteOptions> = {}, host: SessionOptions = {}) {
  const session = new Session({ optionsFor: () => ({ proxy: 'none', ...options }), ...host });
  onTestFinished(() => session.close());
  const at = (path: string): Url => {
    const url = new Url(base);
    url.addPath(path);
    return url;
  };
  const run = <Type extends ProtocolOperationType>(type: Type, path: string, request = {} as RequestOf<Type>) =>
    session.run(type, at(path), request) as NetworkOperation<Type>;
  return {
    session,
    at,
    run,
    text: async (path: string, request: RequestOf<'get'> = {}) => String(await run('get', path, request)),
    put: (path: string, text: string) => run('put', path, { source: Buffer.from(text) }),
    names: async (path = '') => (await run('listChildren', path)).map(({ name }) => name).sort(),
  };
}

/** Stops the server when the test ends. */
export async function forTest<Server extends { stop(): Promise<void> }>(starting: Promise<Server>): Promise<Server> {
  const server = await starting;
  onTestFinished(() => server.stop());
  return server;
}

export function scripted(script: Script, options?: ScriptedHttpOptions) {
  return forTest(startScriptedHttp(script, options));
}

/** The error that an operation fails with. */
export function failure(operation: PromiseLike<unknown>) {
  return operation.then(
    () => Promise.reject(new Error('The operation did not fail.')),
    (error) => error,
  );
}

/** Lends one buffer again and again, as the engine's own sources do. */
export async function* lend(bytes: Buffer, step = 100_000): AsyncGenerator<Uint8Array> {
  const buffer = Buffer.alloc(step);
  for (let at = 0; at < bytes.length; at += step) yield buffer.subarray(0, bytes.copy(buffer, 0, at, at + step));
}

export const AWKWARD_NAMES = [
  ' spaces around ',
  'a#b?c%20d%.txt',
  '[old] a -> b;c+d&amp;.txt',
  '-rf',
  'a:b',
  '<img src=x onerror=alert(1)>"\'',
  '文件 😀.txt',
  'line\nfeed',
  'back\\slash',
  `${'long '.repeat(40)}name.txt`,
].sort();
