import { once } from 'node:events';
import { expect, onTestFinished, test, vi } from 'vitest';
import { NetworkOperation, NetworkProtocol, Url } from '../../engine/index.ts';
import { record } from '../engine/net/peers.ts';
import { ShelfProtocol } from './shelf-protocol.ts';

function shelf(host = 'up') {
  const protocol = Object.assign(new ShelfProtocol(), { url: `shelf://${host}` });
  onTestFinished(() => protocol.close());
  const add = (type, path: string, request = {}) => {
    const operation = new NetworkOperation(type, new Url(`shelf://${host}/${path}`), request, [path]);
    protocol.addOperation(operation);
    return operation;
  };
  return { protocol, add };
}

test('the registry makes a new instance each time, from a class or a function', () => {
  NetworkProtocol.registerNetworkProtocol('rack', () => new ShelfProtocol());
  const [one, two, three] = ['shelf', 'SHELF', 'rack'].map((name) => NetworkProtocol.getNetworkProtocol(name));
  for (const protocol of [one, two, three]) expect(protocol).toBeInstanceOf(ShelfProtocol);
  expect(one).not.toBe(two);
  expect([NetworkProtocol.getNetworkProtocol('nothing'), NetworkProtocol.hasOnlyLocalFileSystem()]).toEqual([
    null,
    false,
  ]);
});

test('the registry refuses a name that no URL can have, and what makes no protocol', () => {
  expect(() => NetworkProtocol.registerNetworkProtocol('shelf://', ShelfProtocol)).toThrow('“shelf://”');
  expect(() => NetworkProtocol.registerNetworkProtocol('bin', new ShelfProtocol() as never)).toThrow('subclass');
});

test('the supported operations are those with a method, and the others fail', async () => {
  const { protocol, add } = shelf();
  expect(protocol.supportedOperations).toEqual(['listChildren', 'stat', 'get']);
  await expect(add('mkdir', 'new')).rejects.toThrow('The shelf protocol cannot make folders.');
  expect(await add('stat', 'book')).toMatchObject({ name: 'book', size: 8 });
});

test('operations run in turn on one connection, and listeners added afterwards hear them', async () => {
  const { protocol, add } = shelf();
  const [listing, reading] = [add('listChildren', ''), add('get', 'book')];
  const heard = record(protocol, 'connectionStateChanged', 'start', 'newChildren', 'newChild', 'data', 'finished');
  expect([listing.state, reading.state, protocol.operationInProgress]).toEqual(['waiting', 'waiting', null]);
  protocol.once('start', () => heard.push(`${protocol.operationInProgress?.type} ${listing.state} ${reading.state}`));
  await reading;
  expect(heard).toEqual([
    ...['start', 'listChildren inProgress waiting', 'connectionStateChanged', 'connectionStateChanged'],
    ...['newChildren', 'newChild', 'finished', 'start', 'data', 'data', 'finished'],
  ]);
  expect([protocol.connections, protocol.connectionState]).toEqual([1, 'connected']);
});

test('a listed name that leaves the folder is reported, not listed', async () => {
  const listing = shelf('odd').add('listChildren', '');
  expect([await listing, listing.problems]).toMatchObject([[{ name: 'book' }], [{ text: '../outside' }]]);
});

test('a protocol without ranges refuses an offset, and keeps to a length', async () => {
  const { add } = shelf();
  await expect(add('get', 'book', { offset: 2 })).rejects.toMatchObject({ code: 'rangeRefused' });
  expect(String(await add('get', 'book', { length: 5 }))).toBe('onceu');
});

test.each([
  ['up', 'missing', 'notFound', '404 Not on the shelf'],
  ['up', 'buggy', 'failed', 'A fault in the protocol'],
  ['down', 'book', 'hostNotFound', 'The host was not found. Check its name and your network.'],
])('on %s, reading %s fails with %s and a detail', async (host, name, errorCode, protocolDetail) => {
  const operation = shelf(host).add('get', name);
  await once(operation, 'finished');
  expect(operation).toMatchObject({ type: 'get', args: [name], state: 'failed', errorCode, protocolDetail });
  await expect(operation).rejects.toMatchObject({ code: errorCode, url: `shelf://${host}/${name}` });
});

test('clearOperationQueue stops those that wait, and stop the one in progress too', async () => {
  const { protocol, add } = shelf();
  const [stuck, waiting] = [add('get', 'stuck'), add('get', 'book')];
  const heard = record(protocol, 'finished');
  await expect.poll(() => protocol.connectionState).toBe('connected');
  protocol.clearOperationQueue();
  expect([stuck.state, waiting.state]).toEqual(['inProgress', 'stopped']);
  protocol.stop();
  await expect(stuck).rejects.toMatchObject({ code: 'stopped' });
  expect([String(await add('get', 'book')), heard.length]).toEqual(['onceupon', 3]);
});

test('an operation that ignores a stop has its connection closed under it', async () => {
  const { protocol, add } = shelf();
  vi.useFakeTimers();
  onTestFinished(() => void vi.useRealTimers());
  const deaf = add('get', 'deaf');
  await vi.advanceTimersByTimeAsync(1);
  deaf.stop();
  await vi.advanceTimersByTimeAsync(5000);
  expect([deaf.state, protocol.connectionState]).toEqual(['stopped', 'closed']);
});

test('an idle protocol releases its connection, and connects again when it is needed', async () => {
  const { protocol, add } = shelf();
  const reading = add('get', 'book');
  protocol.setAutoDelete(true, 10);
  await once(protocol, 'released');
  expect([reading.state, protocol.autoDelete, protocol.connectionState]).toEqual(['done', true, 'closed']);
  await add('get', 'book');
  expect(protocol.connections).toBe(2);
});
