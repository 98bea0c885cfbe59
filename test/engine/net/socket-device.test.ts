import { randomBytes } from 'node:crypto';
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { connect } from 'node:net';
import { buffer, text } from 'node:stream/consumers';
import { describe, expect, onTestFinished, test } from 'vitest';
import { SocketDevice, SocketNotifier } from '../../../engine/net/index.ts';
import { freePort } from '../../support/ports.ts';
import { connectedPair, echo, FLOOD, hasIpv6, next, readToEnd, record, serve, turns } from './peers.ts';

const HERE = '127.0.0.1';
const families = hasIpv6
  ? [
      ['IPv4', HERE],
      ['IPv6', '::1'],
    ]
  : [['IPv4', HERE]];

function closedAfterTest(device: SocketDevice) {
  onTestFinished(() => device.close());
  return device;
}

const make = (...args: ConstructorParameters<typeof SocketDevice>) => closedAfterTest(new SocketDevice(...args));

async function bound(type: 'stream' | 'datagram', address = HERE) {
  const device = make(type);
  await device.bind(address, 0);
  return device;
}

async function listening(address = HERE, backlog?: number) {
  const server = await bound('stream', address);
  await server.listen(backlog);
  return server;
}

async function streamPair(address = HERE) {
  const server = await listening(address);
  const client = make();
  await client.connect(address, server.port);
  return { server, client, accepted: closedAfterTest(await server.accept()) };
}

describe('a stream device', () => {
  test.each(families)('binds, listens, accepts and connects over %s', async (protocol, address) => {
    const { server, client, accepted } = await streamPair(address);
    expect([server.protocol, client.protocol, accepted.protocol]).toEqual([protocol, protocol, protocol]);
    expect([accepted.peerAddress, accepted.peerPort]).toEqual([address, client.port]);
    expect([client.peerAddress, client.peerPort]).toEqual([address, server.port]);
    expect(Math.min(server.socket, client.socket, accepted.socket)).toBeGreaterThan(2);
    expect(await client.writeBlock('hello')).toBe(5);
    expect(await accepted.waitForMore()).toBe(5);
    expect(String(accepted.readBlock(2))).toBe('he');
    accepted.ungetch(0x45);
    expect(String(await accepted.readAll())).toBe('Ello');
    expect([await accepted.waitForMore(5), accepted.atEnd]).toEqual([0, false]);
    client.close();
    expect([await accepted.waitForMore(), accepted.atEnd, accepted.error]).toEqual([0, true, 'noError']);
  });

  test('can answer a peer that has ended its own side', async () => {
    const server = await listening();
    const peer = connect(server.port, HERE).end();
    const answering = await server.accept();
    await answering.waitForMore();
    expect(answering.atEnd).toBe(true);
    await answering.writeBlock('answer');
    answering.close();
    expect(await text(peer)).toBe('answer');
  });

  test('connects from the port that it was bound to', async () => {
    const [server, client] = await Promise.all([listening(), bound('stream')]);
    const { port } = client;
    await client.connect(HERE, server.port);
    expect(closedAfterTest(await server.accept()).peerPort).toBe(port);
  });

  test('resets connections before it listens, and beyond its backlog', async () => {
    const early = await bound('stream');
    await next(connect(early.port, HERE).resume(), 'error');
    const server = await listening(HERE, 1);
    const first = connect(server.port, HERE);
    await once(first, 'connect');
    await next(connect(server.port, HERE).resume(), 'error');
    expect(closedAfterTest(await server.accept()).peerPort).toBe(first.localPort);
    await expect(server.accept({ timeout: 20 })).rejects.toMatchObject({ code: 'timeout' });
    const waiting = server.accept();
    server.close();
    await expect(waiting).rejects.toMatchObject({ code: 'stopped' });
  });

  test('converts to a Node stream', async () => {
    const device = make();
    await device.connect(HERE, (await serve(echo)).port);
    const bytes = randomBytes(1_000_000);
    expect((await buffer(device.toStream().end(bytes))).equals(bytes)).toBe(true);
  });

  test('becomes a Socket without losing what has come', async () => {
    const { client, accepted } = await streamPair();
    await client.writeBlock('early');
    client.close();
    await accepted.waitForMore();
    await turns();
    expect(String(await readToEnd(accepted.toSocket()))).toBe('early');
    expect(accepted.isValid).toBe(false);
  });

  test('refuses what Node cannot do', () => {
    const device = make();
    device.blocking = false;
    for (const option of [
      { blocking: true },
      { receiveBufferSize: 1 },
      { sendBufferSize: 1 },
      { addressReusable: !device.addressReusable },
    ]) {
      expect(() => Object.assign(device, option)).toThrow(expect.objectContaining({ code: 'unsupported' }));
    }
  });
});

describe('a datagram device', () => {
  test.each(families)('keeps each datagram apart, with its sender, over %s', async (protocol, address) => {
    const [receiver, one, other] = [await bound('datagram', address), make('datagram'), make('datagram')];
    await one.writeBlock('first', address, receiver.port);
    await other.writeBlock('', address, receiver.port);
    await one.writeBlock('cut short', address, receiver.port);
    await other.writeBlock('last', address, receiver.port);
    const received = [];
    for (const length of [99, 99, 3, 99]) {
      const size = await receiver.waitForMore();
      received.push([size, String(receiver.readBlock(length)), receiver.peerPort]);
    }
    expect(received).toEqual([
      [5, 'first', one.port],
      [0, '', other.port],
      [9, 'cut', one.port],
      [4, 'last', other.port],
    ]);
    expect([receiver.peerAddress, one.protocol]).toEqual([address, protocol]);
  });

  test('that is connected needs no address, and converts to a Node stream', async () => {
    const [server, client] = [await bound('datagram'), make('datagram')];
    await client.connect(HERE, server.port);
    const stream = client.toStream();
    stream.write('ping');
    await server.waitForMore();
    await server.writeBlock(`${server.readBlock()} pong`, server.peerAddress, server.peerPort);
    expect(String(await next(stream, 'data'))).toBe('ping pong');
  });

  test('has buffer sizes, and can share its address', async () => {
    const [first, second] = [make('datagram'), make('datagram')];
    first.addressReusable = true;
    await first.bind(HERE);
    await expect(second.bind(HERE, first.port)).rejects.toThrow('in use');
    second.addressReusable = true;
    await second.bind(HERE, first.port);
    expect(second.port).toBe(first.port);
    for (const option of ['receiveBufferSize', 'sendBufferSize'] as const) {
      first[option] = 20_000;
      // Linux doubles it.
      expect([20_000, 40_000]).toContain(first[option]);
    }
  });

  test('adopts a Node socket', async () => {
    const socket = createSocket('udp4');
    await once(socket.bind(0, HERE), 'listening');
    const device = make();
    device.setSocket(socket);
    await device.writeBlock('self', HERE, device.port);
    expect([device.type, device.protocol, await device.waitForMore()]).toEqual(['datagram', 'IPv4', 4]);
  });
});

test.each<[string, string, (device: SocketDevice) => unknown, ('stream' | 'datagram')?]>([
  ['a port in use', 'alreadyBound', async (device) => device.bind(HERE, (await listening()).port)],
  ['a second bind', 'alreadyBound', (device) => device.bind(HERE).then(() => device.bind(HERE))],
  ['a refusal', 'connectionRefused', async (device) => device.connect(HERE, await freePort())],
  ['listening before binding', 'impossible', (device) => device.listen()],
  ['accepting before listening', 'impossible', (device) => device.accept()],
  ['writing before connecting', 'impossible', (device) => device.writeBlock('x')],
  ['a name for an address', 'impossible', (device) => device.bind('localhost')],
  ['the other family', 'impossible', (device) => device.bind(HERE).then(() => device.connect('::1', device.port))],
  ['use after closing', 'impossible', (device) => [device.close(), device.readBlock()]],
  ['listening for datagrams', 'impossible', (device) => device.listen(), 'datagram'],
  ['a datagram to nowhere', 'impossible', (device) => device.writeBlock('x'), 'datagram'],
  [
    'an oversized datagram',
    'impossible',
    async (device) => device.writeBlock(Buffer.alloc(70_000), HERE, (await bound('datagram')).port),
    'datagram',
  ],
])('%s throws, and sets the error to %s', async (_, error, act, type) => {
  const device = make(type);
  await expect((async () => act(device))()).rejects.toMatchObject({ name: 'WherryError' });
  expect(device.error).toBe(error);
  device.resetStatus();
  expect([device.error, device.status]).toEqual(['noError', 'ok']);
});

describe('a notifier', () => {
  test('for reading fires again and again until all is read, but not while it is disabled', async () => {
    const { client, accepted } = await streamPair();
    const notifier = new SocketNotifier(accepted, 'read');
    let read = '';
    notifier.on('activated', (device) => {
      read += device.readBlock(1);
      if (read === 'ab') notifier.setEnabled(false);
    });
    const heard = record(notifier, 'activated');
    await client.writeBlock('abcd');
    await expect.poll(() => notifier.isEnabled).toBe(false);
    await turns();
    expect(read).toBe('ab');
    notifier.setEnabled(true);
    await turns();
    expect([read, heard.length]).toEqual(['abcd', 4]);
  });

  test('for reading tells of a connection to accept, of the peer’s end, and of an empty datagram', async () => {
    const { server, client, accepted } = await streamPair();
    const receiver = await bound('datagram');
    const activations = [server, accepted, receiver].map((each) => next(new SocketNotifier(each, 'read'), 'activated'));
    client.close();
    await make().connect(HERE, server.port);
    await make('datagram').writeBlock('', HERE, receiver.port);
    expect(await Promise.all(activations)).toEqual([server, accepted, receiver]);
  });

  test('for writing rests while the peer does not read, and fires again when it does', async () => {
    const { client, accepted } = await streamPair();
    const block = Buffer.alloc(65_536);
    let sent = 0;
    const notifier = new SocketNotifier(client, 'write').on('activated', async () => {
      const count = await client.writeBlock(block);
      sent += count;
      if (sent >= FLOOD) client.close();
    });
    const heard = record(notifier, 'activated');
    do await turns();
    while (heard.splice(0).length > 0);
    expect(sent).toBeLessThan(FLOOD);
    expect((await buffer(accepted.toStream('read'))).length).toBe(sent);
    expect(sent).toBeGreaterThanOrEqual(FLOOD);
  });

  test('for exceptions fires after a reset, until the status is reset', async () => {
    const { port } = await serve((peer) => peer.on('data', () => peer.resetAndDestroy()));
    const device = make();
    await device.connect(HERE, port);
    const notifier = new SocketNotifier(device, 'exception');
    await device.writeBlock('x');
    await next(notifier, 'activated');
    await next(notifier, 'activated');
    expect(device.error).toBe('networkFailure');
    device.resetStatus();
    const heard = record(notifier, 'activated');
    await turns();
    expect(heard).toEqual([]);
    expect(() => device.readBlock()).toThrow('connection was lost');
  });

  test('watches a Socket too, but no bare descriptor', async () => {
    const { socket, peer } = await connectedPair();
    await next(new SocketNotifier(socket, 'write'), 'activated');
    peer.write('x');
    await next(new SocketNotifier(socket, 'read'), 'activated');
    expect(socket.bytesAvailable).toBe(1);
    expect(() => new SocketNotifier(socket.socket as never, 'read')).toThrow('bare descriptor');
  });
});
