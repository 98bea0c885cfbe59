import { randomBytes } from 'node:crypto';
import { buffer, text } from 'node:stream/consumers';
import { describe, expect, test } from 'vitest';
import { connectedPair, FLOOD, next, record, turns } from '../net/peers.ts';

const NO_FLAGS = { availRead: false, dirtyWrite: false, involuntary: false, delayed: false, closedNow: false };

describe('the read buffer', () => {
  test('can be peeked at, read by line, byte and block, skipped and put back', async () => {
    const { socket, peer } = await connectedPair();
    peer.write('première\nsecond');
    expect(await socket.waitForMore()).toBe(16);
    expect(socket).toMatchObject({ size: 16, position: 0, canReadLine: true, isSequentialAccess: true });
    expect([String(socket.peekBlock(4)), socket.readLine(), socket.canReadLine]).toEqual(['prem', 'première\n', false]);
    expect([socket.getch(), socket.ungetch(0x53), socket.unreadBlock('a\n')]).toEqual([0x73, 0x53, 2]);
    expect([socket.readLine(), String(socket.readBlock(2))]).toEqual(['a\n', 'Se']);
    expect([socket.at(9), socket.at(1), String(socket.readAll()), socket.getch()]).toEqual([false, true, 'ond', -1]);
    expect(() => socket.readBlock(-1)).toThrow('whole number');
  });

  test('is waited for until a time-out, or until the end', async () => {
    const { socket, peer } = await connectedPair();
    expect([await socket.waitForMore(10), socket.state]).toEqual([0, 'connected']);
    peer.end();
    expect([await socket.waitForMore(), socket.state]).toEqual([0, 'idle']);
  });

  test('stays empty while reading is off', async () => {
    const { socket, peer } = await connectedPair();
    socket.enableRead(false);
    peer.write('held');
    expect(await socket.waitForMore(50)).toBe(0);
    socket.enableRead(true);
    expect(await socket.waitForMore()).toBe(4);
  });

  test('holds one system read at a time when it is unbuffered', async () => {
    const { socket, peer } = await connectedPair();
    socket.setBufferSize('unbuffered');
    peer.write(Buffer.alloc(1_000_000));
    const first = await socket.waitForMore();
    await turns();
    expect(socket.bytesAvailable).toBe(first);
    socket.setBufferSize('automatic');
    await expect.poll(() => socket.bytesAvailable).toBe(1_000_000);
  });

  test('that is full does not keep waitForMore waiting for bytes that cannot come', async () => {
    const { socket, peer } = await connectedPair();
    socket.readBufferSize = 4;
    peer.write('12345678');
    await next(socket, 'readyRead');
    expect(await socket.waitForMore()).toBe(4);
  });

  test('shows all that came once the peer has closed, whatever its limit', async () => {
    const { socket, peer } = await connectedPair();
    socket.readBufferSize = 4;
    let received = '';
    socket.on('readyRead', () => {
      received += socket.readAll();
    });
    peer.end('0123456789'.repeat(10));
    const rest = new Promise((resolve) => socket.on('connectionClosed', () => resolve(socket.readAll())));
    expect(await rest.then((bytes) => received + bytes)).toBe('0123456789'.repeat(10));
  });
});

describe('the write buffer', () => {
  test('copies what it is given, holds it while writing is off, and counts what leaves', async () => {
    const { socket, peer } = await connectedPair();
    const block = Buffer.from('abc');
    socket.enableWrite(false);
    expect([socket.writeBlock(block), socket.putch(0x64)]).toEqual([3, 0x64]);
    block.fill(0);
    await turns();
    expect(socket.bytesToWrite).toBe(4);
    socket.enableWrite(true);
    expect([await next(socket, 'bytesWritten'), socket.bytesToWrite]).toEqual([4, 0]);
    socket.close();
    expect(await text(peer)).toBe('abcd');
  });

  test('takes no more than its limit, and a bad size changes neither buffer', async () => {
    const { socket } = await connectedPair();
    expect([socket.setBufferSize(10, 4), socket.setBufferSize(20, -3), socket.setBufferSize(-2)]).toEqual([
      true,
      false,
      true,
    ]);
    expect([socket.readBufferSize, socket.writeBlock('abcdef'), socket.putch(1)]).toEqual([10, 4, -1]);
    await socket.flush();
    socket.setBufferSize('unchanged', 'unbuffered');
    expect([socket.writeBlock('abcdef'), socket.writeBlock('g')]).toEqual([6, 0]);
  });

  test('can be cleared', async () => {
    const { socket, peer } = await connectedPair();
    await socket.write('kept');
    socket.writeBlock('dropped');
    socket.clearPendingData();
    socket.close();
    expect(await text(peer)).toBe('kept');
  });
});

describe('closing', () => {
  test('with nothing to write is immediate, and clears the read buffer', async () => {
    const { socket, peer } = await connectedPair();
    peer.write('unread');
    await socket.waitForMore();
    const closed = next(socket, 'closed');
    socket.close();
    expect([socket.state, socket.bytesAvailable, await closed]).toEqual(['idle', 0, NO_FLAGS]);
  });

  test('is delayed until all is written, even while the peer floods us', async () => {
    const { socket, peer } = await connectedPair();
    const sent = randomBytes(FLOOD);
    const closed = next(socket, 'closed');
    socket.readBufferSize = 1000;
    socket.writeBlock(sent);
    socket.close();
    await new Promise((resolve) => peer.write(sent, resolve));
    expect(socket.state).toBe('closing');
    expect((await buffer(peer)).equals(sent)).toBe(true);
    expect(await closed).toEqual({ ...NO_FLAGS, delayed: true });
  });

  test('now discards what is unwritten, and keeps what is unread', async () => {
    const { socket, peer } = await connectedPair();
    peer.write('unread');
    await socket.waitForMore();
    const heard = record(socket, 'closed', 'delayedCloseFinished', 'connectionClosed');
    const closed = next(socket, 'closed');
    socket.writeBlock('unsent');
    socket.closeNow();
    socket.closeNow();
    expect(await closed).toEqual({ ...NO_FLAGS, availRead: true, dirtyWrite: true, closedNow: true });
    expect([await text(peer), String(socket.readAll()), heard]).toEqual(['', 'unread', ['closed']]);
  });

  test('by the peer says that bytes were left unwritten', async () => {
    const { socket, peer } = await connectedPair();
    socket.enableWrite(false);
    socket.writeBlock('unsent');
    peer.end();
    expect(await next(socket, 'closed')).toEqual({ ...NO_FLAGS, dirtyWrite: true, involuntary: true });
  });
});
