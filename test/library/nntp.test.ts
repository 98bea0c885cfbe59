import { afterAll, expect, onTestFinished, test, vi } from 'vitest';
import { Session, Url, UrlOperator } from '../../engine/index.ts';
import { serve } from '../engine/net/peers.ts';
import { NEWS, startNntp } from '../servers/nntp.ts';
import '../../examples/nntp.js';

vi.mock('wherry', () => import('../../engine/index.ts'));

const server = await startNntp();
afterAll(() => server.stop());

function operatorOn(path: string, root = server.url) {
  const session = new Session({ optionsFor: () => ({ proxy: 'none' }) });
  onTestFinished(() => session.close());
  return new UrlOperator(root + path, { session });
}

test('groups are folders, and articles are files', async () => {
  const groups = await operatorOn('').listChildren();
  expect(groups).toMatchObject(Object.keys(NEWS).map((name) => ({ name, type: 'directory' })));
  expect(await operatorOn('rec.boats').listChildren()).toMatchObject([
    { name: '1 Rowing a wherry.eml', type: 'file', modified: Date.UTC(2026, 2, 3, 9, 30) },
    { name: '3 Re: Rowing a wherry.eml' },
  ]);
  expect(await operatorOn('misc.empty').listChildren()).toEqual([]);
  expect(await operatorOn('comp.lang.javascript').listChildren()).toMatchObject([
    { name: '7 Streams and_or iterators.eml' },
  ]);
});

test('an article comes whole, with its leading dots', async () => {
  expect(String(await operatorOn('rec.boats').get('3 Re: Rowing a wherry.eml'))).toBe(NEWS['rec.boats'][3]);
});

test('it says that it only reads', async () => {
  const operator = operatorOn('rec.boats');
  expect(operator.session.supportedOperations(new Url(server.url))).toEqual(['listChildren', 'stat', 'get']);
  await expect(operator.remove('1')).rejects.toThrow('The nntp protocol cannot delete.');
});

test('a refusal carries the server’s words, and a line break in a name is never sent', async () => {
  const operator = operatorOn('');
  await expect(operator.get('no.such/1')).rejects.toMatchObject({ code: 'notFound', detail: '411 No such group' });
  await expect(operator.get('rec.boats\r\nPOST/1')).rejects.toMatchObject({ code: 'invalidName' });
  expect(server.commands).not.toContain('POST');
});

test('a stop in mid-article does not spoil the next operation', async () => {
  const operator = operatorOn('');
  const long = operator.get('comp.lang.javascript/7', { sink: () => long.stop() });
  await expect(long).rejects.toMatchObject({ code: 'stopped' });
  expect(String(await operator.get('rec.boats/1'))).toBe(NEWS['rec.boats'][1]);
});

test('a listing that is cut short is an error', async () => {
  const { port } = await serve((peer) =>
    peer.on('data', () => peer.end('215 Groups\r\na 1 1 n\r\n')).write('200 Hi\r\n'),
  );
  await expect(operatorOn('', `nntp://127.0.0.1:${port}/`).listChildren()).rejects.toMatchObject({
    code: 'connectionLost',
  });
});
