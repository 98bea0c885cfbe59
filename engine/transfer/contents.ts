import { createHash } from 'node:crypto';
import type { Url } from '../../shared/url.ts';
import type { Session } from '../operations/session.ts';
import type { Checksum } from '../protocols/requests.ts';
import { unlessRefused } from './file-copy.ts';

export interface ContentComparison {
  readonly isSame: boolean;
  /** No bytes had to be fetched from a server. */
  readonly isByServer: boolean;
}

async function hashByReading(
  session: Session,
  url: Url,
  algorithm: Checksum['algorithm'],
  signal: AbortSignal,
): Promise<string> {
  const hash = createHash(algorithm);
  await session.run('get', url, { sink: (chunk) => void hash.update(chunk) }, { signal });
  return hash.digest('hex');
}

/** Compares two files by checksum: the server's where it offers one, and otherwise one made by reading the file. */
export async function compareContents(
  session: Session,
  one: Url,
  other: Url,
  signal: AbortSignal,
): Promise<ContentComparison> {
  const urls = [one, other];
  const offered = await Promise.all(urls.map((url) => unlessRefused(session.run('checksum', url, {}, { signal }))));
  const algorithm = offered.find((checksum) => checksum !== null)?.algorithm ?? 'sha256';
  const given = offered.map((checksum) => (checksum?.algorithm === algorithm ? checksum.hex : null));
  const [first, second] = await Promise.all(
    urls.map((url, index) => given[index] ?? hashByReading(session, url, algorithm, signal)),
  );
  const isByServer = given.some(Boolean) && urls.every((url, index) => given[index] || session.facts(url).isLocal);
  return { isSame: first === second, isByServer };
}
