import { randomBytes, X509Certificate } from 'node:crypto';
import type { Socket as NodeSocket } from 'node:net';
import { buffer } from 'node:stream/consumers';
import { createServer, type TLSSocket, type TlsOptions } from 'node:tls';
import { expect, onTestFinished, test } from 'vitest';
import { dial, ServerSocket, Socket } from '../../../engine/net/index.ts';
import { makeCertificate } from '../../support/certificate.ts';
import { echo, FLOOD, readToEnd, serve, turns } from './peers.ts';

const good = makeCertificate();
const { ca } = good;

/** Greets in plain text, and turns to TLS when it is asked to. */
async function serveUpgrade(onSecure: (peer: TLSSocket) => unknown, options: TlsOptions = good, answer = 'go\n') {
  const secure = createServer(options, (peer) => onSecure(peer.on('error', () => peer.destroy())));
  const { port } = await serve((peer: NodeSocket) => {
    peer.write('hello\n');
    peer.once('data', () => peer.write(answer, () => secure.emit('connection', peer)));
  });
  return async (host = '127.0.0.1') => {
    const socket = await dial({ host, port, protocol: 'test', proxy: 'none' });
    onTestFinished(() => socket.closeNow());
    await socket.nextLine();
    await socket.write('upgrade\n');
    await socket.nextLine();
    return socket;
  };
}

test.each(['TLSv1.2', 'TLSv1.3'] as const)('upgrades to %s, and resumes the session', async (maxVersion) => {
  const open = await serveUpgrade(echo, { ...good, ALPNProtocols: ['b'] });
  const first = await open('localhost');
  const upgrading = first.startTls({ ca, maxVersion, alpn: ['a', 'b'] });
  first.writeBlock('written meanwhile\n');
  await upgrading;
  expect(String(await first.nextLine())).toBe('written meanwhile\n');
  expect(first.tls).toMatchObject({ version: maxVersion, alpn: 'b', isResumed: false, certificate: { problem: null } });
  const second = await open('localhost');
  await second.startTls({ ca, maxVersion, session: first.tlsSession });
  expect(second.tls).toMatchObject({ isResumed: true, certificate: first.tls?.certificate });
});

test('a slow reader makes the server wait, and gets every byte', async () => {
  const sent = randomBytes(FLOOD);
  let server: TLSSocket | undefined;
  const socket = await (await serveUpgrade((peer) => (server = peer.end(sent))))();
  await socket.startTls({ ca });
  await expect.poll(() => socket.bytesAvailable).toBe(socket.readBufferSize);
  await turns(200);
  expect(server?.writableFinished).toBe(false);
  expect((await readToEnd(socket)).equals(sent)).toBe(true);
});

test.each(['close', 'shutdown'] as const)('an upload arrives whole after %s, with tickets unread', async (end) => {
  const sent = randomBytes(8_000_000);
  const { promise: received, resolve } = Promise.withResolvers<Buffer>();
  const socket = await (await serveUpgrade((peer) => resolve(turns(100).then(() => buffer(peer)))))();
  await socket.startTls({ ca });
  await socket.write(sent);
  await socket[end]();
  expect((await received).equals(sent)).toBe(true);
});

test('a server that sends and closes while the certificate is being judged loses nothing', async () => {
  const socket = await (await serveUpgrade((peer) => peer.end('short')))();
  await socket.startTls({ verify: () => turns(100) });
  expect(String(await readToEnd(socket))).toBe('short');
});

test('an accepted connection upgrades as the client, as in active FTP', async () => {
  const listener = new ServerSocket();
  onTestFinished(() => listener.close());
  await listener.listen({ address: '127.0.0.1' });
  const caller = new Socket();
  await caller.connectToHost('127.0.0.1', listener.port);
  createServer(good, (peer) => peer.end('secret')).emit('connection', caller.release());
  const socket = await listener.accept();
  await socket.startTls({ ca, servername: 'localhost' });
  expect(String(await readToEnd(socket))).toBe('secret');
});

test.each([
  ['self-signed', { selfSigned: true }, false],
  ['from an unknown authority', {}, false],
  ['expired', { expired: true }, true],
  ['not for 127.0.0.1', { names: ['other.test'] }, true],
])('a certificate that is %s is refused before any data passes', async (problem, kind, isKnown) => {
  const certificate = makeCertificate(kind);
  const heard: Buffer[] = [];
  const socket = await (await serveUpgrade((peer) => peer.on('data', (data) => heard.push(data)), certificate))();
  const upgrading = socket.startTls({ ca: isKnown ? certificate.ca : null });
  socket.writeBlock('password');
  await expect(upgrading).rejects.toMatchObject({ code: 'untrustedPeer', message: expect.stringContaining(problem) });
  await turns();
  expect([socket.state, heard]).toEqual(['idle', []]);
});

test('a pin accepts one certificate and no other', async () => {
  const open = await serveUpgrade(echo);
  const pin = new X509Certificate(good.cert).fingerprint256;
  await (await open()).startTls({ pin });
  await expect((await open()).startTls({ ca, pin: '00' })).rejects.toThrow(pin);
});

test('plain text that comes where encryption should begin is never read', async () => {
  const socket = await (await serveUpgrade(echo, good, 'go\nextra\n'))();
  await expect(socket.startTls({ ca })).rejects.toMatchObject({ code: 'tlsFailed' });
  expect(socket.bytesAvailable).toBe(0);
});

test.each([
  ['tlsFailed', (peer: NodeSocket) => peer.once('data', () => peer.write('500 What is this?\r\n'))],
  ['tlsFailed', (peer: NodeSocket) => peer.once('data', () => peer.end())],
  ['timeout', () => undefined],
])('a server without TLS gives %s', async (code, behave) => {
  const socket = new Socket();
  await socket.connectToHost('127.0.0.1', (await serve(behave)).port);
  await expect(socket.startTls({ timeout: code === 'timeout' ? 50 : 0 })).rejects.toMatchObject({ code });
  expect(socket.state).toBe('idle');
});

test('bytes written before the upgrade leave in plain text, and those after it never do', async () => {
  const { promise: wire, resolve } = Promise.withResolvers<Buffer>();
  const socket = new Socket();
  await socket.connectToHost('127.0.0.1', (await serve((peer) => resolve(buffer(peer)))).port);
  socket.writeBlock('before');
  const upgrading = socket.startTls({ timeout: 100 });
  socket.writeBlock('password');
  await expect(upgrading).rejects.toMatchObject({ code: 'timeout' });
  const sent = await wire;
  expect([sent.indexOf('before'), sent.indexOf('password')]).toEqual([0, -1]);
});
