import { setMaxListeners } from 'node:events';
import { hasCode, toWherryError, WherryError } from '../../shared/errors.ts';
import type { Url } from '../../shared/url.ts';
import { exactSize, type UrlInfo } from '../../shared/url-info.ts';
import { attributesFor, type CopyContext, type FileCopy, isRefusal, type Sent, unlessRefused } from './file-copy.ts';
import { lengthOf, type Range, type ResumePoint } from './ledger.ts';
import { tryToRemove } from './placing.ts';
import { findMissing, freshResumePoint, keepCheckpoints } from './resume.ts';
import { isSameVersion, stampOf, strongEtag } from './stamp.ts';
import { type Streamed, streamRange } from './stream-range.ts';

const SMALLEST_SEGMENT = 32 * 1024 * 1024;
const MOST_SEGMENTS = 4;
/**
 * A server that has not noticed a broken connection keeps that upload's file locked for minutes, and the next one
 * waits in silence. Deleting the file gets round the lock, at the price of what it holds.
 */
const CHEAP_TO_REPEAT = 16 * 1024 * 1024;

export interface Destination {
  readonly url: Url;
  /** It is a partial name, and not the file's own. */
  readonly isPartial: boolean;
  /** An earlier try may have left something there. */
  readonly isUsed: boolean;
}

/** Copies a file of any size, carrying on from an earlier try where it can, and throws if the source changes meanwhile. */
export async function sendLarge(context: CopyContext, file: FileCopy, to: Destination): Promise<Sent> {
  const { session, signal, ledger } = context;
  const look = (): PromiseLike<UrlInfo> => session.run('stat', file.source, { follow: true }, { signal });
  // Some servers let a file be read and tell nothing about it.
  const looked = await unlessRefused(look());
  const before = looked ?? file.info;
  if (before.type === 'directory') throw new WherryError('isADirectory', { url: file.source });
  const { bytes, stored } = await sendVersion(context, file, to, before);
  if (!looked || exactSize(before) === null) return { bytes, stored, source: stampOf(before) };
  const after = await look();
  if (!isSameVersion(stampOf(before), stampOf(after)) || strongEtag(before) !== strongEtag(after)) {
    ledger.amend(file.key, { resume: undefined });
    throw new WherryError('sourceChanged', { url: file.source });
  }
  return { bytes, stored, source: stampOf(before) };
}

async function sendVersion(context: CopyContext, file: FileCopy, to: Destination, now: UrlInfo): Promise<Streamed> {
  const { session, signal, ledger, refused } = context;
  const size = exactSize(now);
  const noRanges = `ranges ${file.source.origin} ${file.target.origin}`;
  const fresh = to.isPartial && !refused.has(noRanges) ? freshResumePoint(context, file, now) : null;
  const missing = fresh && to.isUsed ? await findMissing(context, file, to.url, fresh) : null;
  let point = missing && (ledger.begun(file.key)?.resume ?? null);
  if (!missing) {
    ledger.amend(file.key, { resume: undefined });
    // What an earlier try left must be gone before the ledger vouches for this name again.
    const refusal = to.isUsed && to.isPartial ? await tryToRemove(context, to.url) : null;
    point = refusal ? null : fresh;
  }
  if (point) ledger.amend(file.key, { size, resume: missing ? { ...point, missing } : point });
  file.progress.start(missing ? (size ?? 0) - lengthOf(missing) : 0, size);

  const attributes = attributesFor(context, file, now.modified);
  const finish = async (bytes: number): Promise<Streamed> => {
    await unlessRefused(session.run('setAttributes', to.url, attributes, { signal }));
    return { bytes, stored: null };
  };
  if (!missing && size !== null && (await copyOnServer(context, file, to.url))) {
    file.progress.add(size);
    return finish(size);
  }
  const ranges = missing ?? (point ? split(context, file, point) : null);
  if (!ranges || (!missing && ranges.length === 1)) {
    // Files under /proc say that they are empty, and a text mode changes the size on the way.
    const known = size && session.facts(file.source).keepsBytes ? size : undefined;
    let confirmed = 0;
    const onConfirmed = (bytes: number): void => {
      confirmed = bytes;
    };
    const stretch = { get: { sizeHint: now.size ?? undefined }, put: { ...attributes, size: known, onConfirmed } };
    const end = point && keepCheckpoints(context, file, to.url, () => unfinished([[confirmed, size ?? 0]]));
    return streamRange(context, file, to.url, stretch).finally(end);
  }
  try {
    const empty = { source: new Uint8Array(), size: 0, permissions: attributes.permissions };
    if (!missing) await session.run('put', to.url, empty, { signal });
    await sendRanges(context, file, to.url, ranges, size ?? 0);
  } catch (thrown) {
    const isStuck = hasCode(thrown, 'timeout') && thrown.url === to.url.safeHref;
    if (isStuck && file.progress.bytesDone < CHEAP_TO_REPEAT) ledger.amend(file.key, { resume: undefined });
    if (!hasCode(thrown, 'rangeRefused')) throw thrown;
    refused.add(noRanges);
    return sendVersion(context, file, { ...to, isUsed: true }, now);
  }
  return finish(size ?? 0);
}

function unfinished(ranges: readonly Range[]): Range[] {
  return ranges.filter(([from, to]) => from < to);
}

/** One connection is left over, so that the next job need not wait for the whole file. */
function split({ session, throttle, largeFiles }: CopyContext, file: FileCopy, point: ResumePoint): Range[] {
  const size = point.source.size ?? 0;
  const remote = [file.source, file.target].filter((url) => !session.facts(url).isLocal);
  const connections = Math.min(...remote.map((url) => session.pool(url).transferLimit));
  const canSplit = remote.length === 1 && session.facts(file.target).writes === 'anywhere' && !throttle.isLimited;
  const most = Math.min(MOST_SEGMENTS, (connections - 1) / largeFiles(), size / SMALLEST_SEGMENT);
  const count = canSplit ? Math.max(1, Math.floor(most)) : 1;
  const edge = (index: number): number => (index === count ? size : Math.floor(((size / count) * index) / 4096) * 4096);
  return Array.from({ length: count }, (_, index) => [edge(index), edge(index + 1)]);
}

async function sendRanges(
  context: CopyContext,
  file: FileCopy,
  to: Url,
  ranges: readonly Range[],
  size: number,
): Promise<void> {
  const left = [...ranges];
  const stopper = new AbortController();
  const stop = (): void => stopper.abort(new WherryError('stopped'));
  const failures: unknown[] = [];
  setMaxListeners(0, stopper.signal);
  context.signal.throwIfAborted();
  context.signal.addEventListener('abort', stop);
  const end = keepCheckpoints(context, file, to, () => unfinished(left));
  const send = async ([offset, upTo]: Range, index: number): Promise<void> => {
    const length = upTo - offset;
    const onConfirmed = (bytes: number): void => {
      left[index] = [offset + bytes, upTo];
    };
    const get = { offset, length: upTo === size ? undefined : length, sizeHint: size };
    try {
      await streamRange({ ...context, signal: stopper.signal }, file, to, {
        get,
        put: { offset, size: length, onConfirmed },
      });
      onConfirmed(length);
    } catch (thrown) {
      failures.push(thrown);
      stop();
    }
  };
  await Promise.all(ranges.map(send));
  context.signal.removeEventListener('abort', stop);
  await end();
  if (failures.length > 0) throw failures[0];
}

/** Says whether the servers can copy between themselves. A speed limit cannot hold for that, and need not. */
export function serverCopyWay(
  { session, refused }: CopyContext,
  { source, target }: FileCopy,
): 'alone' | 'withPeer' | null {
  const way = session.pool(source).sample.serverCopyTo(session.site(target));
  return way && !refused.has(`serverCopy ${source.origin} ${target.origin}`) ? way : null;
}

async function copyOnServer(context: CopyContext, file: FileCopy, to: Url): Promise<boolean> {
  const { session, signal } = context;
  const way = serverCopyWay(context, file);
  if (!way) return false;
  const leases = way === 'withPeer' ? await session.leasePair(file.source, to, signal) : null;
  try {
    if (!leases) await session.run('serverCopy', file.source, { to, peer: null }, { signal });
    else if (!leases.target) throw new WherryError('unsupported');
    else await leases.source.run('serverCopy', file.source, { to, peer: leases.target.protocol }, signal);
    return true;
  } catch (thrown) {
    const error = toWherryError(thrown);
    if (!isRefusal(error) && !error.retryable) throw error;
    context.refused.add(`serverCopy ${file.source.origin} ${file.target.origin}`);
    if (leases) context.note('The servers would not send files straight to each other, so they went through here.');
    return false;
  } finally {
    leases?.source.release();
    leases?.target?.release();
  }
}
