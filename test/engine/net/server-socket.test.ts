import { connect } from 'node:net';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { expect, onTestFinished, test } from 'vitest';
import { type ListenOptions, ServerSocket } from '../../../engine/net/index.ts';
import { temporaryFolder } from '../../support/temporary-folder.ts';
import { next, readToEnd } from './peers.ts';

async function listening(options: ListenOptions = {}) {
  const server = new ServerSocket();
  onTestFinished(() => server.close());
  await server.listen({ address: '127.0.0.1', ...options });
  return server;
}

test('hands each connection to newConnection, which can answer a client that has ended its side', async () => {
  const server = await listening();
  expect(server).toMatchObject({ ok: true, address: '127.0.0.1' });
  server.on('newConnection', (socket) => socket.on('readyRead', () => socket.writeBlock(`${socket.readAll()}!`)));
  const answers = ['a', 'b'].map((word) => text(connect(server.port, server.address).end(word)));
  expect(await Promise.all(answers)).toEqual(['a!', 'b!']);
});

test('keeps a connection and its bytes until accept, and drops those beyond the backlog', async () => {
  const server = await listening({ backlog: 1 });
  connect(server.port, server.address).end('early');
  await next(server, 'pendingConnection');
  expect(await text(connect(server.port, server.address))).toBe('');
  expect(String(await readToEnd(await server.accept()))).toBe('early');
  expect(server.hasPendingConnections).toBe(false);
});

test('listens on a Unix socket', async () => {
  const path = join(temporaryFolder(), 's');
  const server = await listening({ path });
  connect(path).end('local');
  expect([server.address, String(await readToEnd(await server.accept()))]).toEqual([path, 'local']);
});

test('a wait for a connection ends on a time-out, a signal or close', async () => {
  const server = await listening();
  await expect(server.accept({ timeout: 10 })).rejects.toMatchObject({ code: 'timeout' });
  await expect(server.accept({ signal: AbortSignal.abort() })).rejects.toMatchObject({ code: 'stopped' });
  const waiting = server.accept();
  server.close();
  await expect(waiting).rejects.toMatchObject({ code: 'stopped' });
  await expect(server.accept()).rejects.toThrow('not listening');
});

test('says that a port is taken, and can then listen on another', async () => {
  const { port, address } = await listening();
  const server = new ServerSocket();
  onTestFinished(() => server.close());
  await expect(server.listen({ address, port })).rejects.toThrow('already in use');
  await server.listen({ address });
  expect(server.ok).toBe(true);
});

test('closing before it listens ends the attempt', async () => {
  const server = new ServerSocket();
  const starting = server.listen({ address: '127.0.0.1' });
  server.close();
  await expect(starting).rejects.toMatchObject({ code: 'stopped' });
});
