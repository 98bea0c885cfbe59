import { setMaxListeners } from 'node:events';
import { WherryError } from '../../shared/errors.ts';
import type { Url } from '../../shared/url.ts';
import type { CopyContext, FileCopy } from './file-copy.ts';
import type { Range, ResumePoint } from './ledger.ts';
import { keepCheckpoints } from './resume.ts';
import { streamRange } from './stream-range.ts';

const SMALLEST_SEGMENT = 32 * 1024 * 1024;
const MOST_SEGMENTS = 4;

/** One connection is left over, so that the next job need not wait for the whole file. */
export function split({ session, throttle, largeFiles }: CopyContext, file: FileCopy, point: ResumePoint): Range[] {
  const size = point.source.size ?? 0;
  const remote = [file.source, file.target].filter((url) => !session.facts(url).isLocal);
  const connections = Math.min(...remote.map((url) => session.pool(url).transferLimit));
  const canSplit = remote.length === 1 && session.facts(file.target).writes === 'anywhere' && !throttle.isLimited;
  const most = Math.min(MOST_SEGMENTS, (connections - 1) / largeFiles(), size / SMALLEST_SEGMENT);
  const count = canSplit ? Math.max(1, Math.floor(most)) : 1;
  const edge = (index: number): number => (index === count ? size : Math.floor(((size / count) * index) / 4096) * 4096);
  return Array.from({ length: count }, (_, index) => [edge(index), edge(index + 1)]);
}

/** Sends the ranges side by side into a file that exists. The first failure stops the others. */
export async function sendRanges(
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
  const end = keepCheckpoints(context, file, to, () => left);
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
