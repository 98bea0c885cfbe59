import { execFileSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { existsSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { pipeline } from 'node:stream/promises';
import { createGunzip, createGzip } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, onTestFinished, test } from 'vitest';
import { FileDevice, IODevice, MemoryDevice, type OpenMode } from '../../../engine/io/index.ts';
import { temporaryFolder } from '../../support/temporary-folder.ts';

const folder = temporaryFolder();
let files = 0;
const newPath = () => join(folder, `file-${files++}`);

function inMemory(contents: string | Buffer) {
  const device = new MemoryDevice(contents);
  return { device, stored: () => device.buffer };
}

function inFile(contents: string | Buffer) {
  const path = newPath();
  writeFileSync(path, contents);
  return { device: new FileDevice(path), stored: () => readFileSync(path) };
}

describe.each([
  ['MemoryDevice', inMemory],
  ['FileDevice', inFile],
])('%s', (_name, make) => {
  async function opened(contents: string | Buffer, mode: OpenMode) {
    const made = make(contents);
    await made.device.open(mode);
    onTestFinished(() => made.device.close());
    return made;
  }

  test('is read by block, line and byte, from any position', async () => {
    const { device } = await opened('één\ntwo\nend', { read: true });
    expect(device).toMatchObject({ size: 13, isDirectAccess: true, isReadable: true, isWritable: false, atEnd: false });
    expect([await device.readLine(), device.position, await device.readLine(2)]).toEqual(['één\n', 6, 'tw']);
    expect([await device.getch(), await device.ungetch(0x4f), device.position]).toEqual([0x6f, 0x4f, 8]);
    expect([String(await device.readAll()), device.atEnd, await device.getch()]).toEqual(['O\nend', true, -1]);
    expect([await device.at(10), await device.readLine(), await device.at(-1)]).toEqual([true, 'end', false]);
    expect([await device.reset(), String(await device.readBlock(2))]).toEqual([true, 'é']);
  });

  test.each<[OpenMode, string]>([
    [{ write: true }, 'ab!456'],
    [{ write: true, raw: true }, 'ab!456'],
    [{ write: true, truncate: true }, 'ab!'],
    [{ append: true }, '123456ab!'],
    [{ append: true, read: true }, '123456ab!'],
  ])('opened with %j stores %j', async (mode, expected) => {
    const { device, stored } = await opened('123456', mode);
    await Promise.all([device.writeBlock('ab'), device.putch(0x21), device.flush()]);
    expect([String(stored()), device.size]).toEqual([expected, expected.length]);
  });

  test('appends at the end wherever its position is', async () => {
    const { device, stored } = await opened('123456', { append: true });
    await device.reset();
    await device.writeBlock('ab');
    expect([device.position, device.size]).toEqual([8, 8]);
    await device.close();
    expect(String(stored())).toBe('123456ab');
  });

  test('translates line endings both ways, however the reads fall', async () => {
    const { device, stored } = await opened('', { read: true, write: true, translate: 'crlf' });
    expect(await device.writeBlock('a\nb\rc\n')).toBe(6);
    await device.reset();
    expect(String(stored())).toBe('a\r\nb\rc\r\n');
    let text = '';
    while (!device.atEnd) text += await device.readBlock(1);
    await device.reset();
    expect([text, await device.readLine(), device.isTranslated]).toEqual(['a\nb\rc\n', 'a\n', true]);
  });

  test('refuses a senseless mode or call, and sets its status', async () => {
    const { device, stored } = make('kept');
    for (const mode of [{}, { read: true, truncate: true }, { write: true, raw: true, translate: true }]) {
      await expect(device.open(mode)).rejects.toMatchObject({ code: 'invalidArgument' });
    }
    await expect(device.open(undefined as never)).rejects.toThrow('{ read: true }');
    expect([device.status, device.isOpen]).toEqual(['openError', false]);
    await expect(device.readAll()).rejects.toThrow('not open for reading');
    expect(device.status).toBe('readError');
    await device.open({ read: true });
    await expect(device.open({ read: true })).rejects.toThrow('already open');
    await expect(device.writeBlock('x')).rejects.toThrow('not open for writing');
    expect(device.status).toBe('writeError');
    device.resetStatus();
    await device.close();
    expect([device.status, String(stored())]).toEqual(['ok', 'kept']);
  });

  test('converts to Node streams, whose end closes it', async () => {
    const contents = randomBytes(1_000_000);
    const source = await opened(contents, { read: true });
    const target = await opened('', { write: true });
    await pipeline(source.device.toStream(), createGzip(), createGunzip(), target.device.toStream());
    expect(target.stored().equals(contents)).toBe(true);
    await expect.poll(() => [source.device.isOpen, target.device.isOpen]).toEqual([false, false]);
    expect(() => source.device.toStream()).toThrow('not open');
  });

  test('behaves as an array of bytes with a position', async () => {
    const length = fc.oneof(fc.nat(12), fc.integer({ min: 60_000, max: 70_000 }));
    const step = fc.tuple(fc.constantFrom('write', 'read', 'line', 'move'), length, fc.constantFrom('x', 'yz\n'));
    const property = fc.asyncProperty(fc.boolean(), fc.array(step, { minLength: 6 }), async (raw, steps) => {
      const { device, stored } = make('');
      await device.open({ read: true, write: true, raw });
      let model = '';
      let position = 0;
      for (const [action, count, fill] of steps) {
        const rest = model.slice(position, position + count);
        if (action === 'move') {
          await device.at(count);
          position = count;
        } else if (action === 'write') {
          const text = ''.padEnd(count, fill);
          await device.writeBlock(text);
          if (text) model = model.padEnd(position, '\0').slice(0, position) + text + model.slice(position + count);
          position += count;
        } else {
          const expected = action === 'read' ? rest : rest.slice(0, rest.indexOf('\n') + 1 || count);
          expect(action === 'read' ? String(await device.readBlock(count)) : await device.readLine(count)).toBe(
            expected,
          );
          position += expected.length;
        }
        expect([device.position, device.size]).toEqual([position, model.length]);
      }
      await device.close();
      expect(String(stored())).toBe(model);
    });
    await fc.assert(property, { seed: 1, numRuns: 80 });
  });
});

describe('FileDevice', () => {
  test('buffers small writes unless it is raw', async () => {
    for (const raw of [false, true]) {
      const { device, stored } = inFile('');
      await device.open({ write: true, raw });
      await device.writeBlock('abc');
      expect([String(stored()), device.isBuffered]).toEqual([raw ? 'abc' : '', !raw]);
      await device.close();
      expect(String(stored())).toBe('abc');
    }
  });

  test.each([
    ['notFound', join(folder, 'missing'), { read: true }],
    ['notFound', join(folder, 'missing'), { write: true, create: false }],
    ['isADirectory', folder, { read: true }],
    ['alreadyExists', folder, { write: true, exclusive: true }],
  ])('says %s when it cannot open', async (code, path, mode) => {
    const device = new FileDevice(path);
    await expect(device.open(mode)).rejects.toMatchObject({ code });
    expect([device.status, device.handle]).toEqual(['openError', -1]);
  });

  test('sets size, time and permissions after what is still buffered', async () => {
    const path = newPath();
    const device = new FileDevice(path);
    await device.open({ write: true });
    await Promise.all([device.writeBlock('abcdef'), device.truncate(4), device.setTimes(5000)]);
    await Promise.all([device.setPermissions(0o600), device.sync(), device.close()]);
    expect(statSync(path)).toMatchObject({ size: 4, mtimeMs: 5000, mode: 0o100600 });
  });

  test.runIf(existsSync('/dev/full'))('tells of a full disk even at the close, and through a stream', async () => {
    const device = new FileDevice('/dev/full');
    await device.open({ write: true });
    await device.writeBlock('lost');
    await expect(device.close()).rejects.toMatchObject({ code: 'noSpace' });
    await device.open({ write: true });
    await expect(pipeline(Readable.from(['lost']), device.toStream())).rejects.toMatchObject({ code: 'noSpace' });
  });

  test.runIf(process.platform !== 'win32')('is sequential on a pipe', async () => {
    const path = newPath();
    execFileSync('mkfifo', [path]);
    const device = new FileDevice(path);
    await Promise.all([device.open({ read: true }), writeFile(path, 'one\ntwo')]);
    expect([device.isSequentialAccess, await device.at(1), await device.readLine()]).toEqual([true, false, 'one\n']);
    expect(String(await buffer(device.toStream()))).toBe('two');
  });
});

test('a subclass of IODevice with four members gets lines, readAll and streams', async () => {
  class Queue extends IODevice {
    bytes: number[] = [];
    get size() {
      return this.bytes.length;
    }
    readBlock(maxLength: number) {
      return Buffer.from(this.bytes.splice(0, maxLength));
    }
    writeBlock(data: Uint8Array) {
      this.bytes.push(...data.subarray(0, 2));
      return Math.min(2, data.length);
    }
    ungetch(byte: number) {
      this.bytes.unshift(byte);
      return byte;
    }
  }
  const device = new Queue();
  await device.open({ read: true, write: true });
  await pipeline(Readable.from(['one\ntwo']), device.toStream('write'));
  expect([await device.readLine(), String(await device.readAll()), device.atEnd]).toEqual(['one\n', 'two', true]);
});
