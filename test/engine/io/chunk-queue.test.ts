import fc from 'fast-check';
import { expect, test, vi } from 'vitest';
import { ChunkQueue } from '../../../engine/io/chunk-queue.ts';
import { BufferedIO } from '../../../engine/io/index.ts';

const RUNS = { seed: 1, numRuns: 300 };
const piece = fc.string({ unit: fc.constantFrom('a', 'b', 'c', '\n'), maxLength: 9 });
const count = fc.nat(20);

/** A device whose peer is the test. */
class Loop extends BufferedIO {
  sent = '';
  isReceiving = true;
  acknowledge: (() => void) | null = null;

  receive(text: string) {
    this.feedReadBuffer(Buffer.from(text));
  }

  protected transmit(block: Buffer, done: () => void) {
    this.acknowledge = () => {
      this.acknowledge = null;
      this.sent += block;
      done();
    };
  }

  protected setReceiving(isReceiving: boolean) {
    this.isReceiving = isReceiving;
  }

  protected disconnect() {}
}

test('the read buffer behaves as a string seen through its limit', () => {
  const step = fc.tuple(fc.constantFrom('feed', 'feed', 'unread', 'read', 'peek', 'line', 'limit'), piece, count);
  const property = fc.property(fc.array(step, { maxLength: 60, size: 'max' }), (steps) => {
    const device = new Loop();
    device.open();
    let model = '';
    let limit = Infinity;
    for (const [action, text, length] of steps) {
      const inSight = model.slice(0, limit);
      let taken = '';
      if (action === 'feed') {
        device.receive(text);
        model += text;
      } else if (action === 'unread') {
        device.unreadBlock(text);
        model = text + model;
      } else if (action === 'limit') {
        device.readBufferSize = length;
        limit = length || Infinity;
      } else if (action === 'peek') {
        expect(String(device.peekBlock(length))).toBe(inSight.slice(0, length));
      } else {
        taken = inSight.slice(0, action === 'read' ? length : inSight.indexOf('\n') + 1);
        expect(action === 'read' ? String(device.readBlock(length)) : device.readLine()).toBe(taken);
      }
      model = model.slice(taken.length);
      expect([device.bytesAvailable, device.canReadLine, device.isReceiving]).toEqual([
        Math.min(model.length, limit),
        model.slice(0, limit).includes('\n'),
        model.length < limit,
      ]);
    }
  });
  fc.assert(property, RUNS);
});

test('the write buffer sends what it accepted, in order, and never holds more than its limit', () => {
  const step = fc.tuple(fc.constantFrom('write', 'write', 'flush', 'acknowledge', 'on', 'off'), piece);
  const property = fc.property(fc.integer({ min: 1, max: 30 }), fc.array(step, { size: 'medium' }), (limit, steps) => {
    const device = new Loop();
    device.open();
    device.setBufferSize('unchanged', limit);
    let accepted = '';
    for (const [action, text] of steps) {
      if (action === 'write') {
        const fitting = text.slice(0, limit - (accepted.length - device.sent.length));
        expect(device.writeBlock(text)).toBe(fitting.length);
        accepted += fitting;
      } else if (action === 'flush') void device.flush();
      else if (action === 'acknowledge') device.acknowledge?.();
      else device.enableWrite(action === 'on');
      expect(device.bytesToWrite).toBe(accepted.length - device.sent.length);
    }
    device.close();
    while (device.acknowledge) device.acknowledge();
    expect([device.sent, device.isOpen]).toEqual([accepted, false]);
  });
  fc.assert(property, RUNS);
});

test.each([1, 100, 3000])('a line that comes in pieces of %i bytes has each searched and copied once', (size) => {
  const queue = new ChunkQueue();
  const chunk = Buffer.alloc(size, 'x');
  const searches = vi.spyOn(chunk, 'indexOf');
  const copies = vi.spyOn(chunk, 'copy');
  const pieces = 3000 / size;
  for (let index = 0; index < pieces; index++) {
    queue.push(chunk);
    expect(queue.lineLength).toBe(0);
  }
  queue.push(Buffer.from('\n'));
  expect(queue.take(queue.lineLength)).toHaveLength(3001);
  expect([searches.mock.calls.length, copies.mock.calls.length]).toEqual([pieces, pieces]);
});

test('many lines in one chunk are taken without copying', () => {
  const queue = new ChunkQueue();
  const chunk = Buffer.from('line\n'.repeat(1000));
  const copies = vi.spyOn(chunk, 'copy');
  queue.push(chunk);
  let lines = 0;
  for (; queue.lineLength > 0; lines++) queue.take(queue.lineLength);
  expect([lines, copies.mock.calls.length]).toEqual([1000, 0]);
});
