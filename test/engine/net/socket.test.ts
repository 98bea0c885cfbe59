import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { connect, createServer, Socket as NodeSocket } from 'node:net';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { buffer, text } from 'node:stream/consumers';
import { pipeline } from 'node:stream/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, onTestFinished, test } from 'vitest';
import { Socket } from '../../../engine/net/index.ts';
import { freePort } from '../../support/ports.ts';
import { temporaryFolder } from '../../support/temporary-folder.ts';
import { connectedPair, echo, FLOOD, hasIpv6, next, readToEnd, record, serve, turns } from './peers.ts';

const EVENTS = ['hostFound', 'connected', 'connectionClosed', 'delayedCloseFinished', 'error', 'closed'];
const never = () => new Promise<string[]>(() => undefined);

function newSocket(adopted?: NodeSocket) {
  const socket = new Socket(adopted);
  onTestFinished(() => socket.closeNow());
  return socket;
}

describe('connecting', () => {
  test('passes through the five states, and sends what was written meanwhile', async () => {
    const { promise: received, resolve } = Promise.withResolvers<string>();
    const { port } = await serve((peer) => resolve(text(peer)));
    const socket = newSocket();
    const states = [socket.state];
    const heard = record(socket, ...EVENTS);
    socket.on('hostFound', () => states.push(socket.state));
    const connecting = socket.connectToHost('localhost', port);
    states.push(socket.state);
    socket.writeBlock('early ');
    await connecting;
    states.push(socket.state);
    socket.writeBlock('late');
    socket.close();
    states.push(socket.state);
    expect(await received).toBe('early late');
    expect([...states, socket.state]).toEqual(['idle', 'hostLookup', 'connecting', 'connected', 'closing', 'idle']);
    expect(heard).toEqual(['hostFound', 'connected', 'delayedCloseFinished', 'closed']);
  });

  test.each(hasIpv6 ? ['127.0.0.1', '::1'] : ['127.0.0.1'])('tells both ends’ addresses over %s', async (address) => {
    const { socket, peer, port } = await connectedPair({ address });
    expect(socket).toMatchObject({ address, port: peer.remotePort, peerAddress: address, peerPort: port });
    expect(socket.socket).toBeGreaterThan(2);
    socket.close();
    expect(socket).toMatchObject({ socket: -1, peerAddress: '', peerName: address });
  });

  test('tries each address of a name', async () => {
    const { port } = await serve(echo);
    const socket = newSocket();
    await socket.connectToHost('several.test', port, { lookup: async () => ['127.0.0.2', '::1', '127.0.0.1'] });
    expect(socket).toMatchObject({ peerAddress: '127.0.0.1', peerName: 'several.test' });
  });

  test.each([
    ['connectionRefused', 'connectError', () => ({ lookup: async () => ['127.0.0.1'] })],
    ['hostNotFound', 'connectError', () => ({ lookup: async () => [] })],
    ['timeout', 'timeOutError', () => ({ lookup: never, timeout: 20 })],
    ['stopped', 'abortError', () => ({ lookup: never, signal: AbortSignal.abort() })],
    ['invalidArgument', 'connectError', () => ({ lookup: async () => ['not an address'] })],
    ['invalidArgument', 'connectError', () => ({ lookup: async () => ['127.0.0.1'], localAddress: 'here' })],
  ])('tells %s by event and by promise, with the status %s', async (code, status, options) => {
    const socket = newSocket();
    const event = next(socket, 'error');
    await expect(socket.connectToHost('peer.test', await freePort(), options())).rejects.toMatchObject({ code });
    expect(await event).toMatchObject({ code });
    expect(socket).toMatchObject({ state: 'idle', status });
  });

  test('fails quietly for a caller that neither awaits nor hears errors', async () => {
    const socket = newSocket();
    void socket.connectToHost('127.0.0.1', 70_000);
    await next(socket, 'closed');
    expect(socket.error?.message).toContain('not 70000');
  });

  test('again drops the earlier attempt and the earlier connection’s bytes', async () => {
    const { socket, peer } = await connectedPair();
    peer.write('old');
    await socket.waitForMore();
    const { port } = await serve((other) => other.end('new'));
    const abandoned = socket.connectToHost('slow.test', port, { lookup: never });
    await socket.connectToHost('127.0.0.1', port);
    await expect(abandoned).rejects.toMatchObject({ code: 'stopped' });
    expect(String(await readToEnd(socket))).toBe('new');
  });

  test('again from the listener that hears of a failure leaves the first promise its own error', async () => {
    const { port } = await serve(echo);
    const socket = newSocket();
    socket.once('error', () => socket.connectToHost('127.0.0.1', port));
    const connected = next(socket, 'connected');
    const heard = record(socket, 'connectionClosed');
    const first = socket.connectToHost('127.0.0.1', await freePort());
    await expect(first).rejects.toMatchObject({ code: 'connectionRefused' });
    await connected;
    await socket.write('again\n');
    expect([String(await socket.nextLine()), heard]).toEqual(['again\n', []]);
  });
});

describe('reading', () => {
  test('keeps the data readable after the peer closes', async () => {
    const { socket, peer } = await connectedPair();
    const heard = record(socket, 'readyRead', ...EVENTS);
    peer.end('one\ntwo');
    expect(await next(socket, 'closed')).toMatchObject({ availRead: true, involuntary: true });
    expect(heard).toEqual(['readyRead', 'connectionClosed', 'closed']);
    expect([socket.state, socket.readLine(), socket.readLine(), socket.atEnd]).toEqual(['idle', 'one\n', '', false]);
    expect([String(await socket.nextLine()), await socket.nextLine(), socket.atEnd]).toEqual(['two', null, true]);
    expect(() => socket.writeBlock('x')).toThrow('The connection is closed.');
  });

  test('takes a reset for an error, never for the end', async () => {
    const { socket, peer } = await connectedPair();
    const heard = record(socket, ...EVENTS);
    peer.write('half');
    await socket.waitForMore();
    peer.resetAndDestroy();
    await expect(readToEnd(socket)).rejects.toMatchObject({ code: 'connectionLost' });
    expect([socket.status, ...heard]).toEqual(['readError', 'error', 'connectionClosed', 'closed']);
  });

  test('with a limit makes the peer wait, and loses nothing', async () => {
    const { socket, peer } = await connectedPair();
    const sent = randomBytes(FLOOD);
    socket.readBufferSize = 100_000;
    peer.end(sent);
    await expect.poll(() => socket.bytesAvailable).toBe(100_000);
    await turns(200);
    expect([socket.bytesAvailable, peer.writableFinished]).toEqual([100_000, false]);
    const blocks = [socket.readAll()];
    socket.on('readyRead', () => blocks.push(socket.readAll()));
    await expect.poll(() => blocks.reduce((sum, { length }) => sum + length, 0)).toBe(FLOOD);
    expect(Buffer.concat(blocks).equals(sent)).toBe(true);
  });

  test('in chunks makes the peer wait for a slow borrower, whose chunk stays whole', async () => {
    const { socket, peer } = await connectedPair();
    const sent = randomBytes(FLOOD);
    peer.end(sent);
    let offset = 0;
    for await (const chunk of socket.chunks()) {
      await turns(offset === 0 ? 200 : 1);
      if (offset === 0) expect(peer.writableFinished).toBe(false);
      expect(chunk.equals(sent.subarray(offset, offset + chunk.length))).toBe(true);
      offset += chunk.length;
    }
    expect(offset).toBe(FLOOD);
  });

  test('through a Node stream makes the peer wait for a slow consumer', async () => {
    const { socket, peer } = await connectedPair();
    const stream = socket.toStream('read');
    peer.end(Buffer.alloc(FLOOD));
    await expect.poll(() => socket.bytesAvailable).toBe(1024 * 1024);
    await turns(200);
    expect([peer.writableFinished, (await buffer(stream)).length]).toEqual([false, FLOOD]);
  });

  test('can change between lines, chunks and blocks in mid-stream', async () => {
    const { socket, peer } = await connectedPair();
    const sent = randomBytes(8_000_000);
    socket.readBufferSize = 300_000;
    peer.end(sent);
    const parts: Buffer[] = [];
    for (let line = await socket.nextLine(); line; line = await socket.nextLine()) {
      parts.push(line, socket.readBlock(1000));
      let count = 0;
      for await (const chunk of socket.chunks()) {
        parts.push(Buffer.from(chunk));
        if (++count === 3) break;
      }
    }
    expect(Buffer.concat(parts).equals(sent)).toBe(true);
  });

  test('refuses a line beyond the limit', async () => {
    const { socket, peer } = await connectedPair();
    peer.write('x'.repeat(200));
    await expect(socket.nextLine(100)).rejects.toMatchObject({ code: 'limitExceeded' });
  });

  test('times out only while it waits', async () => {
    const { socket } = await connectedPair();
    socket.idleTimeout = 20;
    await sleep(60);
    expect(socket.state).toBe('connected');
    await expect(socket.nextLine()).rejects.toMatchObject({ code: 'timeout' });
    expect(socket.status).toBe('timeOutError');
  });

  test('is ended by closeNow, with its reason', async () => {
    const { socket } = await connectedPair();
    const reading = readToEnd(socket);
    socket.closeNow(new Error('Enough.'));
    await expect(reading).rejects.toMatchObject({ detail: 'Enough.' });
  });
});

describe('writing', () => {
  test('times out on a peer that does not read', async () => {
    const { socket } = await connectedPair();
    socket.idleTimeout = 50;
    await expect(socket.write(Buffer.alloc(FLOOD))).rejects.toMatchObject({ code: 'timeout' });
  });

  test('fails when the peer goes away', async () => {
    const { socket, peer } = await connectedPair();
    const writing = socket.write(Buffer.alloc(FLOOD));
    peer.resetAndDestroy();
    await expect(writing).rejects.toMatchObject({ code: 'connectionLost' });
  });

  test('can end while reading goes on', async () => {
    const { socket, peer } = await connectedPair({ allowHalfOpen: true });
    peer.resume().on('end', () => peer.end(`${peer.bytesRead} bytes`));
    socket.writeBlock('12345');
    await socket.shutdown();
    expect(() => socket.writeBlock('6')).toThrow();
    expect(String(await readToEnd(socket))).toBe('5 bytes');
  });

  test('cannot be shut down before it is connected, but can afterwards', async () => {
    const { port } = await serve(echo);
    const socket = newSocket();
    const connecting = socket.connectToHost('127.0.0.1', port);
    await expect(socket.shutdown()).rejects.toThrow('not connected');
    await connecting;
    await socket.shutdown();
    await socket.waitForClose();
  });

  test('and reading go through a Node stream', async () => {
    const { socket, peer } = await connectedPair();
    echo(peer);
    const sent = Array.from({ length: 40 }, () => randomBytes(100_000));
    const received = await pipeline(Readable.from(sent), socket.toStream(), buffer);
    expect(received.equals(Buffer.concat(sent))).toBe(true);
  });
});

describe('adopting', () => {
  test('takes a Unix socket, with the bytes that it has read already', async () => {
    const path = join(temporaryFolder(), 's');
    const server = createServer((peer) => echo(peer).write('hello\n')).listen(path);
    onTestFinished(() => void server.close());
    const stream = connect(path);
    await once(stream, 'readable');
    const socket = newSocket(stream);
    await socket.write('again\n');
    expect([socket.state, `${await socket.nextLine()}${await socket.nextLine()}`]).toEqual([
      'connected',
      'hello\nagain\n',
    ]);
  });

  test('refuses what is no connection, and keeps the one that it has', async () => {
    const { socket } = await connectedPair();
    for (const other of [-1, new NodeSocket(), {} as NodeSocket]) {
      expect(() => socket.setSocket(other)).toThrow('not a connected stream socket');
    }
    expect(socket.state).toBe('connected');
  });

  test('refuses a Node socket that decodes text, because bytes would be lost', async () => {
    const { port } = await serve((peer) => peer.end(Buffer.of(0xff)));
    const stream = connect(port, '127.0.0.1').setEncoding('utf8');
    onTestFinished(() => void stream.destroy());
    await once(stream, 'connect');
    expect(() => new Socket(stream)).toThrow('decodes');
  });

  test('is undone by release, which puts the unread bytes back', async () => {
    const { socket, peer } = await connectedPair();
    peer.write('head\nbody');
    await socket.nextLine();
    const stream = socket.release();
    peer.end(' and tail');
    expect([socket.state, await text(stream)]).toEqual(['idle', 'body and tail']);
  });
});
