import { randomUUID } from 'node:crypto';
import { open, unlink } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { WherryError } from '../../shared/errors.ts';
import type { Url } from '../../shared/url.ts';
import type { Lease } from '../operations/lease.ts';
import type { ChunkSink, GetRequest, PutRequest } from '../protocols/requests.ts';
import { ChunkPipe } from './chunk-pipe.ts';
import type { CopyContext, FileCopy } from './file-copy.ts';

export interface Stretch {
  readonly get: Omit<GetRequest, 'sink'>;
  readonly put: Omit<PutRequest, 'source'>;
}

export interface Streamed {
  readonly bytes: number;
  readonly stored: number | null;
}

/** Streams a file, or one stretch of it, from its source to `to`. */
export async function streamRange(context: CopyContext, file: FileCopy, to: Url, stretch: Stretch): Promise<Streamed> {
  const { session, signal } = context;
  const leases = await session.leasePair(file.source, to, signal);
  try {
    const lacksSize = stretch.put.size === undefined && session.facts(to).needsSize;
    const ends = { context, file, to, stretch, source: leases.source, target: leases.target ?? leases.source };
    return await (leases.target && !lacksSize ? pipe(ends) : spool(ends));
  } finally {
    leases.source.release();
    leases.target?.release();
  }
}

interface Ends {
  readonly context: CopyContext;
  readonly file: FileCopy;
  readonly to: Url;
  readonly stretch: Stretch;
  readonly source: Lease;
  readonly target: Lease;
}

/** Reads the stretch at the allowed speed, and throws if it is not as long as expected. */
async function read({ context, file, stretch, source }: Ends, pass: ChunkSink): Promise<number> {
  const { throttle, signal, session } = context;
  const expected = stretch.put.size;
  let bytes = 0;
  const sink = async (chunk: Uint8Array): Promise<void> => {
    bytes += chunk.length;
    if (expected !== undefined && bytes > expected) throw new WherryError('sourceChanged');
    for (let at = 0; at < chunk.length; ) {
      const piece = chunk.subarray(at, at + throttle.step);
      if (throttle.isLimited) await throttle.take(piece.length, signal);
      await pass(piece);
      file.progress.add(piece.length);
      at += piece.length;
    }
  };
  const reading = source.run('get', file.source, { ...stretch.get, sink }, signal);
  await reading;
  if (expected !== undefined && bytes < expected && session.facts(file.source).keepsBytes) {
    const message = 'The source ended before the size that it gave. Try again.';
    throw new WherryError('connectionLost', { url: file.source, message });
  }
  return bytes;
}

async function pipe(ends: Ends): Promise<Streamed> {
  const chunks = new ChunkPipe();
  const stopper = new AbortController();
  const stop = (): void => fail(ends.context.signal.reason);
  let failure: { readonly reason: unknown } | undefined;
  const fail = (reason: unknown): void => {
    failure ??= { reason };
    chunks.fail(reason);
    stopper.abort(new WherryError('stopped'));
  };
  let writing: Promise<number | null> | undefined;
  let isRead = false;
  // The target is opened only once the source has answered, so a source that refuses leaves nothing behind.
  const startWriting = (): void => {
    writing ??= ends.target.run('put', ends.to, { ...ends.stretch.put, source: chunks }, stopper.signal).then(
      ({ size }) => {
        if (!isRead) fail(new WherryError('connectionLost', { url: ends.to }));
        return size;
      },
      (reason) => {
        fail(reason);
        return null;
      },
    );
  };
  ends.context.signal.throwIfAborted();
  ends.context.signal.addEventListener('abort', stop);
  let bytes = 0;
  // A target that knows the size may finish as it takes the last byte, before the source has said that it is done.
  const pass = (chunk: Uint8Array): Promise<void> => {
    startWriting();
    bytes += chunk.length;
    isRead = bytes === ends.stretch.put.size;
    return Promise.race(isRead ? [chunks.write(chunk), writing?.then(() => {})] : [chunks.write(chunk)]);
  };
  try {
    await read({ ...ends, context: { ...ends.context, signal: stopper.signal } }, pass);
    isRead = true;
    startWriting();
    chunks.end();
  } catch (reason) {
    fail(reason);
  }
  const stored = (await writing) ?? null;
  ends.context.signal.removeEventListener('abort', stop);
  if (failure) throw failure.reason;
  return { bytes, stored };
}

/** For a site that allows one connection, and for a target that must be told a size which the source does not give. */
async function spool(ends: Ends): Promise<Streamed> {
  const path = join(tmpdir(), `wherry-${randomUUID()}`);
  const handle = await open(path, 'wx+', 0o600);
  try {
    // It lives on while it is open, so not even a crash leaves it behind.
    await unlink(path);
    const bytes = await read(ends, (chunk) => handle.appendFile(chunk));
    const source = handle.createReadStream({ start: 0, autoClose: false, highWaterMark: 1024 * 1024 });
    const request = { ...ends.stretch.put, source, size: bytes };
    const { size } = await ends.target
      .run('put', ends.to, request, ends.context.signal)
      .finally(() => source.destroy());
    return { bytes, stored: size };
  } finally {
    await handle.close();
  }
}
