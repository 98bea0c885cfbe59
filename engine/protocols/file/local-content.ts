import { readSync } from 'node:fs';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { WherryError } from '../../../shared/errors.ts';
import { POOLED_SIZE, returnBuffer, takeBuffer } from '../../io/buffer-pool.ts';
import { FileDevice } from '../../io/file-device.ts';
import { isSystemError } from '../../storage/private-files.ts';
import { SMALL_FILE_SIZE } from '../limits.ts';
import type { NetworkOperation } from '../network-operation.ts';
import type { ResultOf } from '../requests.ts';
import { infoOf } from './local-info.ts';
import { localPath, newLocalPath } from './local-path.ts';
import { directly, isOnQuickDisk } from './quick-disk.ts';
import { createSmallFile, readSmallFile } from './small-content.ts';

export async function readLocalFile(operation: NetworkOperation<'get'>): Promise<void> {
  const path = localPath(operation.url);
  const { offset, sizeHint = Number.POSITIVE_INFINITY } = operation.request;
  const small = !offset && sizeHint <= SMALL_FILE_SIZE && isOnQuickDisk(path) && directly(() => readSmallFile(path));
  if (small) {
    operation.describe(infoOf('', small.stats));
    return operation.write(small.bytes);
  }
  const file = new FileDevice(path);
  await file.open({ read: true, raw: true });
  try {
    const before = await file.stat();
    if (before.isDirectory()) throw new WherryError('isADirectory');
    // Files under /proc say that they are empty.
    const size = before.isFile() && before.size > 0 ? before.size : null;
    operation.describe({ ...infoOf('', before), size });
    await readInto(operation, file, size);
    const after = await file.stat();
    if (size !== null) operation.describe({ size: after.size, modified: Math.round(after.mtimeMs) });
  } finally {
    await file.close();
  }
}

/** One buffer is read while the other is lent out. */
async function readInto(operation: NetworkOperation<'get'>, file: FileDevice, size: number | null): Promise<void> {
  const { offset = 0, length = Number.POSITIVE_INFINITY } = operation.request;
  const end = Math.min(offset + length, size ?? Number.POSITIVE_INFINITY);
  if (end <= offset) return;
  const isShort = end - offset < POOLED_SIZE;
  let [filling, lent] = isShort ? [Buffer.allocUnsafe(end - offset), Buffer.alloc(0)] : [takeBuffer(), takeBuffer()];
  const read = async (at: number): Promise<number> => {
    const room = filling.subarray(0, end - at);
    if (size === null || !isOnQuickDisk(file.name)) return file.readAt(room, at);
    // A second thread would take a core from whatever receives the data. Other work gets its turn between the reads.
    await nextTurn();
    return directly(() => readSync(file.handle, room, 0, room.length, at));
  };
  let position = offset;
  for (let count = await read(position); count > 0; ) {
    const chunk = filling.subarray(0, count);
    position += count;
    [filling, lent] = [isShort ? Buffer.allocUnsafe(end - position) : lent, filling];
    [count] = await Promise.all([position < end ? read(position) : 0, operation.write(chunk)]);
  }
  returnBuffer(filling);
  returnBuffer(lent);
}

export async function writeLocalFile(operation: NetworkOperation<'put'>): Promise<ResultOf<'put'>> {
  const { source, offset, modified, permissions, durable, onConfirmed } = operation.request;
  const path = newLocalPath(operation.url);
  const isNew = offset === undefined;
  const isSmall = isNew && !durable && source instanceof Uint8Array && source.length <= SMALL_FILE_SIZE;
  if (isSmall && isOnQuickDisk(path) && directly(() => createSmallFile(path, source, operation.request))) {
    operation.reportProgress(source.length, source.length);
    onConfirmed?.(source.length);
    return { size: source.length };
  }
  const file = new FileDevice(path);
  await file.open({ write: true, raw: true, create: isNew, truncate: isNew, permissions });
  let written = 0;
  try {
    for await (const chunk of operation.read()) {
      const write = (): Promise<void> => file.writeAt(chunk, (offset ?? 0) + written);
      await (isNew ? write() : inTurn(String(path), write));
      written += chunk.length;
      onConfirmed?.(written);
    }
    if (permissions !== undefined) await file.setPermissions(permissions).catch(unlessRefused);
    if (modified !== undefined) await file.setTimes(modified).catch(unlessRefused);
    if (durable) await file.sync();
    return { size: isNew ? written : (await file.stat()).size };
  } finally {
    await file.close();
  }
}

const lastWrites = new Map<string, Promise<void>>();

/** The system lets one thread write to a file at a time, and the others spin. So the segments of a file take turns. */
async function inTurn(path: string, write: () => Promise<void>): Promise<void> {
  const writing = lastWrites.get(path)?.then(write, write) ?? write();
  lastWrites.set(path, writing);
  try {
    await writing;
  } finally {
    if (lastWrites.get(path) === writing) lastWrites.delete(path);
  }
}

/** FAT and some network drives keep no permissions or times. */
function unlessRefused(error: WherryError): void {
  if (!isSystemError(error.cause, 'EPERM', 'EACCES', 'ENOTSUP', 'EINVAL', 'ENOSYS')) throw error;
}
