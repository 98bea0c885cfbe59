import { hasCode, WherryError } from '../../shared/errors.ts';
import type { Url } from '../../shared/url.ts';
import { exactSize, type UrlInfo } from '../../shared/url-info.ts';
import { attributesFor, type CopyContext, type FileCopy, type Sent, unlessRefused } from './file-copy.ts';
import { lengthOf, type Range, type ResumePoint } from './ledger.ts';
import { tryToRemove } from './placing.ts';
import { findMissing, freshResumePoint, keepCheckpoints } from './resume.ts';
import { sendRanges, split } from './segments.ts';
import { copyOnServer } from './server-copy.ts';
import { isSameVersion, stampOf, strongEtag } from './stamp.ts';
import { type Streamed, streamRange } from './stream-range.ts';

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

/** Where a try starts from. */
interface Start {
  /** Null where no later try could carry on. */
  readonly point: ResumePoint | null;
  /** What an earlier try has left to do; null for a fresh start. */
  readonly missing: readonly Range[] | null;
}

function rangesShortcut({ source, target }: FileCopy): string {
  return `ranges ${source.origin} ${target.origin}`;
}

/** Keeps what an earlier try left or clears it away, and tells the ledger which. */
async function findStart(context: CopyContext, file: FileCopy, to: Destination, now: UrlInfo): Promise<Start> {
  const { ledger, refused } = context;
  const fresh = to.isPartial && !refused.has(rangesShortcut(file)) ? freshResumePoint(context, file, now) : null;
  const missing = fresh && to.isUsed ? await findMissing(context, file, to.url, fresh) : null;
  let point = missing && (ledger.begun(file.key)?.resume ?? null);
  if (!missing) {
    ledger.amend(file.key, { resume: undefined });
    // What an earlier try left must be gone before the ledger vouches for this name again.
    const refusal = to.isUsed && to.isPartial ? await tryToRemove(context, to.url) : null;
    point = refusal ? null : fresh;
  }
  if (point) ledger.amend(file.key, { size: exactSize(now), resume: missing ? { ...point, missing } : point });
  return { point, missing };
}

async function sendVersion(context: CopyContext, file: FileCopy, to: Destination, now: UrlInfo): Promise<Streamed> {
  const { session, signal, ledger, refused } = context;
  const size = exactSize(now);
  const { point, missing } = await findStart(context, file, to, now);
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
  if (!ranges || (!missing && ranges.length === 1)) return sendWhole(context, file, to.url, now, point !== null);
  try {
    const empty = { source: new Uint8Array(), size: 0, permissions: attributes.permissions };
    if (!missing) await session.run('put', to.url, empty, { signal });
    await sendRanges(context, file, to.url, ranges, size ?? 0);
  } catch (thrown) {
    const isStuck = hasCode(thrown, 'timeout') && thrown.url === to.url.safeHref;
    if (isStuck && file.progress.bytesDone < CHEAP_TO_REPEAT) ledger.amend(file.key, { resume: undefined });
    if (!hasCode(thrown, 'rangeRefused')) throw thrown;
    refused.add(rangesShortcut(file));
    return sendVersion(context, file, { ...to, isUsed: true }, now);
  }
  return finish(size ?? 0);
}

/** In one stream, from the first byte. */
function sendWhole(context: CopyContext, file: FileCopy, to: Url, now: UrlInfo, canResume: boolean): Promise<Streamed> {
  const size = exactSize(now);
  // Files under /proc say that they are empty, and a text mode changes the size on the way.
  const known = size && context.session.facts(file.source).keepsBytes ? size : undefined;
  let confirmed = 0;
  const onConfirmed = (bytes: number): void => {
    confirmed = bytes;
  };
  const put = { ...attributesFor(context, file, now.modified), size: known, onConfirmed };
  const end = canResume ? keepCheckpoints(context, file, to, () => [[confirmed, size ?? 0]]) : undefined;
  return streamRange(context, file, to, { get: { sizeHint: now.size ?? undefined }, put }).finally(end);
}
