import type { Url } from '../../shared/url.ts';
import { exactSize, type UrlInfo } from '../../shared/url-info.ts';
import { statIfPresent } from '../operations/folders.ts';
import { bootTime, isThisBoot } from '../storage/file-lock.ts';
import { type CopyContext, type FileCopy, unlessRefused } from './file-copy.ts';
import type { Range, ResumePoint } from './ledger.ts';
import { stampOf, strongEtag } from './stamp.ts';

const CHECKPOINT_TIME = { first: 200, longest: 5000 };
const FLUSH_TIME = 15_000;

/** Null where nothing could show later that the source is unchanged, or where either end cannot start in the middle. */
export function freshResumePoint({ session }: CopyContext, file: FileCopy, now: UrlInfo): ResumePoint | null {
  const [from, to] = [session.facts(file.source), session.facts(file.target)];
  const size = exactSize(now);
  const hasVersion = now.etag !== null || (now.modified !== null && now.timePrecision <= 60_000);
  if (!size || !hasVersion || !from.ranges || to.writes === 'whole' || !from.keepsBytes || !to.keepsBytes) return null;
  const missing: Range[] = [[0, size]];
  return { source: stampOf(now), etag: strongEtag(now), missing, missingOnDisk: missing, boot: bootTime() };
}

/** What the partial file still lacks, or null if it cannot be trusted. */
export async function findMissing(
  { session, signal, ledger }: CopyContext,
  { key }: FileCopy,
  partial: Url,
  fresh: ResumePoint,
): Promise<readonly Range[] | null> {
  const point = ledger.begun(key)?.resume;
  const size = fresh.source.size ?? 0;
  if (point?.source.size !== size || point.source.modified !== fresh.source.modified) return null;
  if (point.etag !== fresh.etag) return null;
  const found = await unlessRefused(statIfPresent(session, partial, { signal }));
  const stored = found?.type === 'file' ? exactSize(found) : null;
  if (stored === null || stored > size) return null;
  const { writes, isLocal } = session.facts(partial);
  if (writes === 'append') return stored === size ? [] : [[stored, size]];
  const missing = isLocal && !isThisBoot(point.boot) ? point.missingOnDisk : point.missing;
  let writtenUpTo = size;
  for (const [from, to] of [...missing].reverse()) if (to === writtenUpTo) writtenUpTo = from;
  return stored >= writtenUpTo ? missing : null;
}

/** Keeps the ledger told of what is missing while a file is written. Returns the function that ends this. */
export function keepCheckpoints(
  { session, signal, ledger }: CopyContext,
  { key, progress }: FileCopy,
  partial: Url,
  rangesLeft: () => readonly Range[],
): () => Promise<void> {
  // A target that only appends confirms nothing, and is asked on resuming. What was sent is kept only to be shown.
  const sent = session.facts(partial).writes === 'append' ? progress : { bytesDone: 0 };
  const missingNow = (): Range[] =>
    rangesLeft()
      .map(([from, to]): Range => [Math.max(from, sent.bytesDone), to])
      .filter(([from, to]) => from < to);
  const startedAt = Date.now();
  let flushedAt = startedAt;
  let flushing: Promise<void> = Promise.resolve();
  const record = (change: Partial<ResumePoint>): void => {
    const point = ledger.begun(key)?.resume;
    if (point) ledger.amend(key, { resume: { ...point, ...change, boot: bootTime() } });
  };
  const tick = (): void => {
    const missing = missingNow();
    record({ missing });
    if (session.facts(partial).isLocal && Date.now() - flushedAt > FLUSH_TIME) {
      flushedAt = Number.POSITIVE_INFINITY;
      // If the disk has failed, the writing says so.
      flushing = session.run('setAttributes', partial, { durable: true }, { signal }).then(
        () => {
          flushedAt = Date.now();
          record({ missingOnDisk: missing });
        },
        () => {},
      );
    }
    const { first, longest } = CHECKPOINT_TIME;
    timer = setTimeout(tick, Math.min(longest, Math.max(first, (Date.now() - startedAt) / 50)));
  };
  let timer = setTimeout(tick, CHECKPOINT_TIME.first);
  return () => {
    clearTimeout(timer);
    record({ missing: missingNow() });
    return flushing;
  };
}
