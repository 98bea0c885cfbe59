import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import {
  createReadStream,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { describe, expect, onTestFinished, test } from 'vitest';
import { type NetworkOperation, Session, UrlOperator } from '../../engine/index.ts';
import { next, record, turns } from '../engine/net/peers.ts';
import { temporaryFolder } from '../support/temporary-folder.ts';
import './shelf-protocol.ts';

function operatorOn(url?: string, idleTime?: number) {
  const session = new Session({ idleTime });
  onTestFinished(() => session.close());
  return new UrlOperator(url, { session });
}

function inFolder(...names: string[]) {
  const folder = temporaryFolder();
  for (const name of names) {
    if (name.endsWith('/')) mkdirSync(join(folder, name));
    else writeFileSync(join(folder, name), name);
  }
  const read = (name: string) => readFileSync(join(folder, name), 'utf8');
  return { folder, read, operator: operatorOn(folder) };
}

test('calls return at once, run in order, and tell their events', async () => {
  const { operator, folder } = inFolder();
  const heard = record(operator, 'start', 'newChildren', 'createdDirectory', 'itemChanged', 'removed', 'finished');
  const operations = [operator.mkdir('a'), operator.rename('a', 'b'), operator.remove('b')];
  expect(operations.map(({ type, state, args }) => [type, state, ...args].join())).toEqual([
    'mkdir,waiting,a',
    'rename,waiting,a,b',
    'remove,waiting,b',
  ]);
  await Promise.all(operations);
  expect(heard.join(' ')).toBe(
    'start newChildren createdDirectory finished start itemChanged finished start removed finished',
  );
  expect(readdirSync(folder)).toEqual([]);
});

test('put and get move bytes with progress, and get gives them to listeners or as its result', async () => {
  const { operator } = inFolder();
  const bytes = randomBytes(2_500_000);
  const progress: string[] = [];
  operator.on('dataTransferProgress', (done, total, { type }) => done === total && progress.push(`${type} ${done}`));
  const putting = operator.put(bytes, '50% #1?.bin');
  expect([putting.arg(0), putting.rawArg(1) === bytes]).toEqual(['50% #1?.bin', true]);
  expect((await operator.get('50% #1?.bin')).equals(bytes)).toBe(true);
  expect(progress).toEqual(['put 2500000', 'get 2500000']);
  const chunks: Buffer[] = [];
  await operator.on('data', (chunk) => chunks.push(chunk)).get('50% #1?.bin', { offset: 5, length: 2_000_000 });
  expect(Buffer.concat(chunks).equals(bytes.subarray(5, 2_000_005))).toBe(true);
});

test('a location is the operator’s own URL, a path from it, or a whole URL', async () => {
  const { operator, folder } = inFolder('sub/', 'sub/f');
  await new UrlOperator(operator, 'sub/f').put(Readable.from(['é', Buffer.from('!')]));
  for (const location of ['sub/f', join(folder, 'sub/f'), `file://${folder}/sub/%66`]) {
    expect(String(await operator.get(location))).toBe('é!');
  }
  expect(String(await operator.get('shelf://up/book'))).toBe('onceupon');
});

test('a stream that fails while it waits fails its put, and one that is never read is closed', async () => {
  const { operator, folder } = inFolder('file');
  const [missing, unread] = ['missing', 'file'].map((name) => createReadStream(join(folder, name)));
  const stuck = operator.get('shelf://up/stuck');
  const operations = [operator.put(missing, 'a'), operator.put(unread, 'no/such/folder')];
  await next(missing, 'close');
  stuck.stop();
  await Promise.allSettled(operations);
  expect([...operations.map(({ errorCode }) => errorCode), unread.destroyed]).toEqual(['notFound', 'notFound', true]);
});

test('each call keeps the URL that the operator had when it was made', async () => {
  const { operator } = inFolder('sub/', 'sub/inner');
  const outer = operator.listChildren();
  operator.addPath('sub');
  expect([await outer, await operator.listChildren()]).toMatchObject([[{ name: 'sub' }], [{ name: 'inner' }]]);
});

test.each([
  ['', ['.h.txt', 'a (1).md', 'a+b.txt', 'b.c', 'sub']],
  ['*.txt', ['.h.txt', 'a+b.txt', 'sub']],
  ['?.[ch] *.md', ['a (1).md', 'b.c', 'sub']],
  ['* (1).*; a+b.*', ['a (1).md', 'a+b.txt', 'sub']],
])('the name filter %j lets %j through', async (nameFilter, expected) => {
  const { operator } = inFolder('.h.txt', 'a (1).md', 'a+b.txt', 'b.c', 'sub/');
  const names: string[] = [];
  operator.nameFilter = nameFilter;
  await operator.on('newChildren', (children) => names.push(...children.map(({ name }) => name))).listChildren();
  expect(names.sort()).toEqual(expected);
});

test('info and isDir answer from the last listing, and follow the operator’s changes', async () => {
  const { operator, folder } = inFolder('file', 'sub/');
  symlinkSync('sub', join(folder, 'link'));
  expect([operator.isDir(), operator.info('file')]).toEqual([null, null]);
  await operator.listChildren();
  expect([undefined, 'file', 'sub', 'link', 'other'].map((name) => operator.isDir(name))).toEqual([
    ...[true, false, true, true, null],
  ]);
  expect(operator.info('link')).toMatchObject({ type: 'link', target: 'sub' });
  await Promise.all([operator.rename('file', 'renamed'), operator.remove('link'), operator.put('12', 'new')]);
  expect(['file', 'renamed', 'link', 'new'].map((name) => operator.info(name)?.size)).toEqual([
    undefined,
    4,
    undefined,
    2,
  ]);
  await operator.remove(undefined, { recursive: true });
  expect([operator.isDir(), operator.info('new')]).toEqual([null, null]);
});

test('stat, setAttributes, freeSpace, and the deep forms of mkdir and remove', async () => {
  const { operator, folder } = inFolder('file');
  await operator.setAttributes('file', { modified: 86_400_000, permissions: 0o640 });
  expect(await operator.stat('file')).toMatchObject({
    type: 'file',
    size: 4,
    modified: 86_400_000,
    permissions: 0o640,
  });
  expect(await operator.freeSpace()).toBeGreaterThan(0);
  await operator.mkdir('a/b/c', { parents: true });
  expect(statSync(join(folder, 'a/b/c')).isDirectory()).toBe(true);
  await operator.remove('a', { recursive: true });
  expect(existsSync(join(folder, 'a'))).toBe(false);
});

describe('copy', () => {
  test('goes into a folder, or to a full name, with progress', async () => {
    const { operator, read } = inFolder('file', 'sub/', 'sub/file');
    const progress: number[][] = [];
    operator.on('dataTransferProgress', (done, total) => progress.push([done, total]));
    await Promise.all([operator.copy('file', 'sub'), operator.copy('shelf://up/book', 'story', false, false)]);
    expect([read('file'), read('sub/file'), read('story'), progress.at(-1)]).toEqual([
      'file',
      'file',
      'onceupon',
      [8, 8],
    ]);
  });

  test('of a list announces each, goes on after a failure, and can move folders', async () => {
    const { operator, folder, read } = inFolder('a', 'tree/', 'tree/leaf', 'to/');
    const heard: string[] = [];
    operator.on('startedNextCopy', ([operation]) => heard.push(`next ${operation.arg(0)}`));
    operator.on('finished', ({ type, state }) => heard.push(`${type} ${state}`));
    await Promise.allSettled(operator.copy(['a', 'missing', 'tree'], 'to', true));
    expect(heard).toEqual(['next a', 'move done', 'next missing', 'move failed', 'next tree', 'move done']);
    expect([readdirSync(folder), read('to/a'), read('to/tree/leaf')]).toEqual([['to'], 'a', 'tree/leaf']);
  });

  test('works from an operator that has no URL', async () => {
    const { folder, read } = inFolder();
    await operatorOn().copy('shelf://up/book', folder);
    expect(read('book')).toBe('onceupon');
  });

  test('of a file onto itself is refused', async () => {
    const { operator, folder, read } = inFolder('file');
    await expect(operator.move('file', folder)).rejects.toMatchObject({ code: 'sameFile' });
    expect(read('file')).toBe('file');
  });
});

test('tells of the connection from its opening to its release', async () => {
  const operator = operatorOn('shelf://up/', 10);
  const states: string[] = [];
  await operator.on('connectionStateChanged', (state) => states.push(state)).listChildren();
  await expect.poll(() => states).toEqual(['hostFound', 'connected', 'closed']);
});

test('an operation shows no password', async () => {
  const operation = operatorOn('shelf://me:secret@up/').get('shelf://me:secret@up/missing');
  await next(operation, 'finished');
  expect(JSON.stringify(operation.snapshot())).toMatch(/^(?!.*secret).*shelf:\/\/me@up\/missing/);
});

describe('finished comes exactly once, and nothing is changed or left unhandled', () => {
  test.each<[string, (operator: UrlOperator) => NetworkOperation]>([
    ['notFound', (operator) => operator.get('missing')],
    ['alreadyExists', (operator) => operator.rename('file', 'sub')],
    ['notEmpty', (operator) => operator.remove('sub')],
    ['invalidUrl', (operator) => operator.get('http://host:port/')],
    ['invalidUrl', (operator) => operator.copy('file', 'http://[::1/')],
    ['invalidUrl', (operator) => Object.assign(operator, { protocol: '' }).listChildren()],
    ['unknownProtocol', (operator) => operator.get('gopher://host/')],
    ['unknownProtocol', (operator) => operator.move('file', 'gopher://host/')],
    ['unsupported', (operator) => operator.put('x', 'shelf://up/new')],
    ['unsupported', (operator) => operator.rename('shelf://up/book', 'shelf://up/other')],
    ['unsupported', (operator) => operator.copy('file', 'shelf://up/')],
    ['unsupported', (operator) => operator.move('shelf://up/book', 'sub')],
    ['hostNotFound', (operator) => operator.get('shelf://down/book')],
    ['invalidName', (operator) => operator.remove('', { recursive: true })],
    ['invalidName', (operator) => operator.remove('sub/..', { recursive: true })],
    ['invalidArgument', (operator) => operator.put(undefined as never, 'file')],
    ['invalidUrl', (operator) => operator.put('file', Buffer.from('swapped') as never)],
    ['invalidUrl', (operator) => operator.copy(new URL('file:///file') as never, 'sub')],
    ['invalidArgument', (operator) => operator.get('file', { offset: -1 })],
  ])('on %s (%#)', async (errorCode, call) => {
    const { operator, folder, read } = inFolder('file', 'sub/', 'sub/inner');
    const operation = call(operator);
    const heard = record(operator, 'finished', 'removed', 'itemChanged');
    expect((await once(operator, 'finished'))[0]).toBe(operation);
    operator.stop();
    await turns();
    expect([operation.state, operation.errorCode, heard]).toEqual(['failed', errorCode, ['finished']]);
    expect([readdirSync(folder, { recursive: true }).sort(), read('file')]).toEqual([
      ['file', 'sub', 'sub/inner'],
      'file',
    ]);
  });

  test('on stop, after which the operator still works', async () => {
    const operator = operatorOn('shelf://up/');
    const heard = record(operator, 'finished');
    const operations = [operator.get('stuck'), operator.get('book'), operator.listChildren()];
    await expect.poll(() => operations[0].state).toBe('inProgress');
    operator.stop();
    operator.stop();
    expect(String(await operator.get('book'))).toBe('onceupon');
    expect([operations.map(({ state }) => state), heard.length]).toEqual([['stopped', 'stopped', 'stopped'], 4]);
  });

  test('when the session closes', async () => {
    const operator = operatorOn('shelf://up/');
    const stuck = operator.get('stuck');
    await next(stuck, 'start');
    await operator.session.close();
    await expect(stuck).rejects.toMatchObject({ code: 'stopped' });
  });
});
