import { createHash } from 'node:crypto';
import { createReadStream } from 'node:fs';
import type { Session } from '../../../engine/operations/session.ts';
import { WherryError } from '../../../shared/errors.ts';
import { Url } from '../../../shared/url.ts';
import type { UrlInfo } from '../../../shared/url-info.ts';
import type { EditRecord } from './edit-records.ts';

export const BROWSING = { lane: 'browse' } as const;
const MOST_LINKS = 16;
/** Up to this size the contents are compared, because a change within the same second shows in no listing. */
const LARGEST_COMPARED = 4_000_000;

export async function hashOfFile(path: string): Promise<string> {
  const hash = createHash('sha256');
  for await (const chunk of createReadStream(path)) hash.update(chunk);
  return hash.digest('hex');
}

export function stampOf({ size, modified, etag }: UrlInfo): string {
  return JSON.stringify([size, modified, etag]);
}

/** Where links lead. An upload to a link's own name would put a file in the link's place. */
export async function findRealFile(session: Session, start: Url): Promise<{ url: Url; info: UrlInfo }> {
  let url = start;
  for (let links = 0; links <= MOST_LINKS; links++) {
    const info = await session.run('stat', url, {}, BROWSING);
    if (info.type === 'file') return { url, info };
    if (info.type === 'directory') throw new WherryError('isADirectory', { url });
    if (info.target === null) break;
    url = url.parent();
    if (info.target.startsWith('/')) url.path = info.target;
    else url.addPath(info.target);
    url = new Url(url.href);
  }
  throw new WherryError('unsupported', { url: start, message: 'This is not a file, nor a link that leads to one.' });
}

/** Whether the remote file, now as `info` says, is no longer what was last downloaded or uploaded. */
export async function hasChanged(session: Session, record: EditRecord, info: UrlInfo): Promise<boolean> {
  const url = new Url(record.url);
  if (info.type !== 'file') return true;
  if ((info.size ?? 0) > LARGEST_COMPARED || !session.facts(url).keepsBytes) return stampOf(info) !== record.stamp;
  const hash = createHash('sha256');
  await session.run('get', url, { sink: (chunk) => void hash.update(chunk) }, BROWSING);
  return hash.digest('hex') !== record.hash;
}
