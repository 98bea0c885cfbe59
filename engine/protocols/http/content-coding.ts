import type { Transform } from 'node:stream';
import { WherryError } from '../../../shared/errors.ts';
import { withoutQuery } from './address.ts';
import type { Exchange } from './exchange.ts';
import { contentEncoding } from './file-headers.ts';

/** A file of such a name is stored compressed. Servers label it with an encoding, although they did nothing to it. */
const STORED_COMPRESSED: Readonly<Record<string, RegExp>> = {
  gzip: /\.(gz|gzip|tgz|svgz|emz|wmz)$/i,
  deflate: /\.(zz|zlib)$/i,
  br: /\.br$/i,
  zstd: /\.(zst|tzst)$/i,
  compress: /\.z$/i,
};
/** Enough to see what a gzip stream holds. */
const PEEK = 1024;

export interface Content {
  /** Lent chunks of the file as its owner stored it. */
  readonly chunks: AsyncIterable<Buffer>;
  /** They differ from the bytes on the wire, so lengths and ranges in the headers say nothing about them. */
  readonly isDecoded: boolean;
}

/** Undoes a compression that the server added on the way. `name` is the file's name before any redirect. */
export async function openContent(response: Exchange, name = ''): Promise<Content> {
  const encoding = contentEncoding(response);
  const body = response.body();
  if (!encoding) return { chunks: body, isDecoded: false };
  const names = [name, withoutQuery(response.request.address.path)];
  if (!names.some((text) => STORED_COMPRESSED[encoding]?.test(text))) {
    return { chunks: decode(body, encoding), isDecoded: true };
  }
  if (encoding !== 'gzip' || response.status !== 200 || /gz\.gz$/i.test(name))
    return { chunks: body, isDecoded: false };
  let start = Buffer.alloc(0);
  while (start.length < PEEK) {
    const { value } = await body.next();
    if (!value) break;
    start = Buffer.concat([start, value]);
  }
  const isDecoded = await holdsGzip(start.subarray(0, PEEK));
  const whole = (async function* (): AsyncGenerator<Buffer> {
    yield start;
    yield* body;
  })();
  return { chunks: isDecoded ? decode(whole, encoding) : whole, isDecoded };
}

/** Whether the server compressed a compressed file once more. */
async function holdsGzip(start: Buffer): Promise<boolean> {
  const { gunzip, constants } = await import('node:zlib');
  return new Promise((resolve) => {
    gunzip(start, { finishFlush: constants.Z_SYNC_FLUSH }, (error, inner) => {
      resolve(!error && inner[0] === 0x1f && inner[1] === 0x8b);
    });
  });
}

async function* decode(chunks: AsyncIterable<Buffer>, encoding: string): AsyncGenerator<Buffer, void> {
  const [zlib, { Readable }] = await Promise.all([import('node:zlib'), import('node:stream')]);
  if (encoding === 'zstd' || encoding === 'compress') {
    throw new WherryError('unsupported', {
      message: `The server compresses with ${encoding}, which Wherry cannot undo.`,
    });
  }
  const options = { chunkSize: 256 * 1024 };
  const decoder: Transform = encoding === 'br' ? zlib.createBrotliDecompress(options) : zlib.createUnzip(options);
  const copies = (async function* (): AsyncGenerator<Buffer> {
    for await (const chunk of chunks) yield Buffer.from(chunk);
  })();
  const source = Readable.from(copies, { highWaterMark: 1 }).on('error', (error) => decoder.destroy(error));
  try {
    yield* source.pipe(decoder);
  } catch (cause) {
    if (cause instanceof WherryError) throw cause;
    throw new WherryError('badResponse', { message: `The server’s ${encoding} data is damaged.`, cause });
  } finally {
    source.destroy();
  }
}
