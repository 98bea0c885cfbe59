import { Readable } from 'node:stream';
import { toBuffer } from '../io/io-device.ts';
import type { PutRequest } from '../protocols/requests.ts';

export type PutData = Uint8Array | string | AsyncIterable<Uint8Array | string>;

/** A Node stream gives strings where it has an encoding. */
async function* asBytes(chunks: AsyncIterable<Uint8Array | string>): AsyncGenerator<Uint8Array> {
  for await (const chunk of chunks) yield toBuffer(chunk);
}

/** Data of any other kind passes, for the operation to refuse. */
export function requestFor(data: PutData): PutRequest {
  const source = typeof data === 'string' ? toBuffer(data) : data;
  if (source instanceof Uint8Array) return { source, size: source.length };
  // A stream can fail before its turn comes. Reading it then throws that error.
  if (source instanceof Readable) source.on('error', () => undefined);
  return { source: source?.[Symbol.asyncIterator] ? asBytes(source) : (source as PutRequest['source']) };
}

/** An operation that fails early never reads its stream, which would then stay open. */
export function letGo(data: PutData): void {
  if (data instanceof Readable && !data.readableEnded) data.destroy();
}
