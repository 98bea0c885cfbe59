import { WherryError } from '../../shared/errors.ts';
import type { Url } from '../../shared/url.ts';
import { hasVagueTime, type UrlInfo } from '../../shared/url-info.ts';
import { SMALL_FILE_SIZE } from '../protocols/limits.ts';
import { attributesFor, type CopyContext, type FileCopy, type Sent } from './file-copy.ts';
import type { Throttle } from './speed-limit.ts';
import { isSameVersion, type Stamp, stampOf } from './stamp.ts';

/** Under a low speed limit even a short file takes long enough to need progress. */
export function isSmall({ size }: UrlInfo, throttle: Throttle): boolean {
  return size !== null && size <= Math.min(SMALL_FILE_SIZE, throttle.step * 2);
}

export interface SmallFile {
  readonly bytes: Buffer;
  readonly source: Stamp;
}

/** Null where the file is not what its listing said: it then needs the checks that a large file gets. */
export async function readSmall(context: CopyContext, { source, info }: FileCopy): Promise<SmallFile | null> {
  const { session, signal, throttle } = context;
  const listed = stampOf(info);
  const facts = session.facts(source);
  if (throttle.isLimited) await throttle.take(info.size ?? 0, signal);
  const chunks: Buffer[] = [];
  let length = 0;
  const sink = (chunk: Uint8Array): void => {
    length += chunk.length;
    if (length > SMALL_FILE_SIZE * 2) throw new WherryError('sourceChanged');
    chunks.push(Buffer.from(chunk));
  };
  const wantsInfo = hasVagueTime(info);
  const request = { sink, wantsInfo, sizeHint: info.size ?? undefined };
  const reading = session.run('get', source, request, { signal, isSmall: true });
  try {
    await reading;
  } catch (thrown) {
    if (length > SMALL_FILE_SIZE * 2) return null;
    throw thrown;
  }
  const { size = null, modified = null } = reading.opened;
  const opened = { size, modified, timePrecision: facts.timePrecision, timeZoneIsGuess: false };
  const expected = size ?? listed.size;
  if (facts.keepsBytes && expected !== null && expected !== length) return null;
  if (!wantsInfo && !isSameVersion(listed, opened)) return null;
  const bytes = chunks.length === 1 ? (chunks[0] as Buffer) : Buffer.concat(chunks);
  return { bytes, source: { ...(wantsInfo && modified !== null ? opened : listed), size: expected } };
}

export async function writeSmall(context: CopyContext, file: FileCopy, read: SmallFile, to: Url): Promise<Sent> {
  const { bytes, source } = read;
  const request = { source: bytes, size: bytes.length, ...attributesFor(context, file, source.modified) };
  file.progress.start(0, bytes.length);
  const { size } = await context.session.run('put', to, request, { signal: context.signal });
  file.progress.add(bytes.length);
  return { bytes: bytes.length, stored: size, source };
}
