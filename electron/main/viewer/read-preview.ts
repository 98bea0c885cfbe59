import type { Session } from '../../../engine/operations/session.ts';
import { WherryError } from '../../../shared/errors.ts';
import { LARGEST_IMAGE, PREVIEW_SIZE, type Preview } from '../../../shared/preview.ts';
import type { Url } from '../../../shared/url.ts';
import { exactSize } from '../../../shared/url-info.ts';
import { imageTypeOf } from './image-type.ts';

export async function readPreview(session: Session, url: Url, signal: AbortSignal): Promise<Preview> {
  const options = { signal, lane: 'browse' } as const;
  const info = await session.run('stat', url, { follow: true }, options);
  if (info.type === 'directory') throw new WherryError('isADirectory', { url });
  if (info.type === 'special') {
    throw new WherryError('unsupported', {
      url,
      message: 'This is a socket, a pipe or a device, which cannot be viewed.',
    });
  }
  // One byte more tells whether the file goes on: its size may be unknown, or wrong as under /proc.
  const read = async (most: number): Promise<{ start: Buffer; isWhole: boolean }> => {
    const bytes = await session.run('get', url, { length: most + 1 }, options);
    return { start: bytes.subarray(0, most), isWhole: bytes.length <= most };
  };

  const first = await read(PREVIEW_SIZE);
  const imageType = imageTypeOf(first.start);
  const wantsAll = imageType !== null && !first.isWhole && (info.size ?? 0) <= LARGEST_IMAGE;
  const { start, isWhole } = wantsAll ? await read(LARGEST_IMAGE) : first;
  // A copy, because a small Buffer shares its memory with others, and all of that would cross to the page.
  return { bytes: new Uint8Array(start), size: isWhole ? start.length : exactSize(info) || null, isWhole, imageType };
}
