import { type FileHandle, mkdtemp, open, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { WherryError } from '../../../shared/errors.ts';
import type { NetworkOperation } from '../network-operation.ts';
import type { Address } from './address.ts';
import { Authenticator } from './authenticator.ts';
import type { Exchange, RequestBody } from './exchange.ts';
import type { HttpClient } from './http-client.ts';

type Put = NetworkOperation<'put'>;

const SPOOL_STEP = 1024 * 1024;
const MOST_KEPT = 4 * 1024 * 1024;

/** Sends a PUT, always with a length: some servers refuse a chunked one, and some store nothing and say 204. */
export async function upload(client: HttpClient, operation: Put, address: Address): Promise<Exchange> {
  const { source, size, offset, modified } = operation.request;
  if (offset !== undefined) throw new WherryError('rangeRefused', { message: 'HTTP cannot write a part of a file.' });
  // nginx takes a file's time from Date; Nextcloud, ownCloud and rclone have a header for it.
  const headers: Record<string, string> =
    modified !== undefined && modified >= 0
      ? { date: new Date(modified).toUTCString(), 'x-oc-mtime': String(Math.floor(modified / 1000)) }
      : {};
  const send = async (body: RequestBody): Promise<Exchange> => {
    const response = await client.send({ method: 'PUT', address, headers, body }, operation.signal);
    client.web.hasStored ||= response.isOk;
    return response;
  };
  if (source instanceof Uint8Array) return sendWhole(send, source.length, () => operation.read(), true);
  if (size === undefined || size === 0) {
    return withSpool(operation, (file, length) => {
      if (size === 0 && length > 0) throw wrongSize();
      return sendWhole(send, length, () => readSpool(file, length), true);
    });
  }
  if (!client.web.hasStored || !client.site.shared(Authenticator).isSettled) {
    // A stream can be sent only once. So a short one is kept, and before a long one a harmless request meets any challenge.
    if (size <= MOST_KEPT) {
      const kept: Buffer[] = [];
      for await (const chunk of exactly(size, operation.read())) kept.push(Buffer.from(chunk));
      return sendWhole(send, size, () => kept, true);
    }
    await (await client.send({ method: 'OPTIONS', address }, operation.signal)).skip();
  }
  return sendWhole(send, size, () => exactly(size, operation.read()), false);
}

/** A server that says yes before it has the whole body cannot have stored it. */
async function sendWhole(
  send: (body: RequestBody) => Promise<Exchange>,
  size: number,
  chunks: () => AsyncIterable<Uint8Array> | Iterable<Uint8Array>,
  isRepeatable: boolean,
): Promise<Exchange> {
  let sent: number | null = null;
  async function* read(): AsyncGenerator<Uint8Array, void> {
    sent = 0;
    for await (const chunk of chunks()) {
      sent += chunk.length;
      yield chunk;
    }
  }
  const response = await send({ size, read, canRead: () => isRepeatable || sent === null });
  if (!response.isOk || (sent ?? 0) >= size) return response;
  await response.skip();
  const message = 'The server answered before it had the whole file. Try again.';
  throw new WherryError('verificationFailed', { message, detail: response.statusLine });
}

function wrongSize(): WherryError {
  return new WherryError('sourceChanged', {
    message: 'The source did not have the size that was announced. Try again.',
  });
}

/** Holds the last byte back until the source has ended well, so that a server never takes a bad upload for whole. */
async function* exactly(size: number, chunks: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array, void> {
  let left = size;
  let lastByte: Uint8Array | null = null;
  for await (const chunk of chunks) {
    if (chunk.length === 0) continue;
    left -= chunk.length;
    if (left < 0) throw wrongSize();
    if (left === 0) lastByte = Uint8Array.from(chunk.subarray(-1));
    yield left === 0 ? chunk.subarray(0, -1) : chunk;
  }
  if (!lastByte) throw wrongSize();
  yield lastByte;
}

async function withSpool(
  operation: Put,
  use: (file: FileHandle, size: number) => Promise<Exchange>,
): Promise<Exchange> {
  const folder = await mkdtemp(join(tmpdir(), 'wherry-'));
  const removeFolder = (): Promise<void> => rm(folder, { recursive: true, force: true });
  let file: FileHandle | undefined;
  try {
    file = await open(join(folder, 'upload'), 'a+', 0o600);
    // An open file needs no name, and then a crash leaves nothing behind.
    if (process.platform !== 'win32') await removeFolder();
    for await (const chunk of operation.read()) await file.appendFile(chunk);
    return await use(file, operation.bytesDone);
  } finally {
    await file?.close();
    await removeFolder();
  }
}

async function* readSpool(file: FileHandle, size: number): AsyncGenerator<Uint8Array, void> {
  const buffer = Buffer.allocUnsafe(Math.min(size, SPOOL_STEP));
  for (let position = 0; position < size; ) {
    const { bytesRead } = await file.read(buffer, 0, buffer.length, position);
    if (bytesRead === 0) throw wrongSize();
    yield buffer.subarray(0, bytesRead);
    position += bytesRead;
  }
}
