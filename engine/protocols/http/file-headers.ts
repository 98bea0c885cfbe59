import type { OpenedFile } from '../network-operation.ts';
import type { Checksum } from '../requests.ts';
import type { Exchange } from './exchange.ts';
import { parseHttpDate } from './status-error.ts';

type Response = Pick<Exchange, 'header'>;

export interface ContentRange {
  /** Both null where the range could not be met. */
  readonly first: number | null;
  readonly last: number | null;
  readonly size: number | null;
}

export function contentRange(response: Response): ContentRange | null {
  const match = /^\s*bytes[ =](?:(\d{1,15})-(\d{1,15})|\*)\/(?:(\d{1,15})|\*)/i.exec(
    response.header('content-range') ?? '',
  );
  const number = (index: number): number | null => (match?.[index] === undefined ? null : Number(match[index]));
  return match && { first: number(1), last: number(2), size: number(3) };
}

/** Apache calls a tag weak for a file's first second, and WebDAV servers differ on the quotes, so neither counts. */
export function plainEtag(text: string | null | undefined): string | null {
  return (
    text
      ?.trim()
      .replace(/^W\//, '')
      .replace(/^"(.*)"$/, '$1') || null
  );
}

export function contentEncoding(response: Response): string | null {
  return (
    /^(?:x-)?(gzip|deflate|br|zstd|compress)$/.exec(
      response.header('content-encoding')?.trim().toLowerCase() ?? '',
    )?.[1] ?? null
  );
}

/** The size is that of the bytes on the wire. */
export function describeFile(response: Exchange): Required<Omit<OpenedFile, 'permissions'>> {
  return {
    size: response.status === 200 ? response.contentLength : (contentRange(response)?.size ?? null),
    modified: parseHttpDate(response.header('last-modified')),
    etag: plainEtag(response.header('etag')),
  };
}

export const WANT_DIGESTS = {
  'want-repr-digest': 'sha-512=9, sha-256=8',
  'want-digest': 'sha-512, sha-256;q=0.9, sha;q=0.2, md5;q=0.1',
};

/** Strongest first, with the length of each in bytes. */
const DIGEST_LENGTHS = [
  ['sha512', 64],
  ['sha256', 32],
  ['sha1', 20],
  ['md5', 16],
] as const;

/** The strongest checksum of the whole file in the headers of RFC 9530, of RFC 3230, or of well-known servers. */
export function checksumOf(response: Response): Checksum | null {
  if (contentEncoding(response)) return null;
  const offers = [
    ...['repr-digest', 'digest', 'x-goog-hash', 'oc-checksum'].map((name) => response.header(name)),
    `md5=${response.header('content-md5') ?? ''}`,
    ...DIGEST_LENGTHS.map(([name]) => `${name}=${response.header(`x-checksum-${name}`) ?? ''}`),
  ].flatMap((header) => header?.split(/[\s,]+/) ?? []);
  for (const [algorithm, length] of DIGEST_LENGTHS) {
    for (const offer of offers) {
      const [, name = '', value = ''] = /^([\w-]+)[=:]:?([\w+/=]+)/.exec(offer) ?? [];
      if (name.toLowerCase().replace('-', '').replace(/^sha$/, 'sha1') !== algorithm) continue;
      const bytes = Buffer.from(value, value.length === length * 2 ? 'hex' : 'base64');
      if (bytes.length === length) return { algorithm, hex: bytes.toString('hex') };
    }
  }
  return null;
}
