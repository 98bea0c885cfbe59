import { truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { readPreview } from '../../../../electron/main/viewer/read-preview.ts';
import { Session } from '../../../../engine/operations/session.ts';
import { urlOfPath } from '../../../../engine/protocols/file/local-path.ts';
import { LARGEST_IMAGE, PREVIEW_SIZE } from '../../../../shared/preview.ts';
import { temporaryFolder } from '../../../support/temporary-folder.ts';

const read = (path: string) => readPreview(new Session(), urlOfPath(path), new AbortController().signal);

async function preview(start: string, size: number) {
  const path = join(temporaryFolder(), 'file.png');
  writeFileSync(path, start, 'latin1');
  truncateSync(path, size);
  const { bytes, ...rest } = await read(path);
  return { read: bytes.buffer.byteLength, ...rest };
}

describe('a preview', () => {
  it.each([
    ['an empty file', '', 0, { read: 0, isWhole: true, imageType: null }],
    ['a file that just fits', 'a', PREVIEW_SIZE, { read: PREVIEW_SIZE, isWhole: true, imageType: null }],
    ['a huge file', 'a', 5e9, { read: PREVIEW_SIZE, isWhole: false, imageType: null }],
    ['an image', '\xff\xd8\xff', 1e6, { read: 1e6, isWhole: true, imageType: 'image/jpeg' }],
    ['a huge image', 'GIF89a', LARGEST_IMAGE + 1, { read: PREVIEW_SIZE, isWhole: false, imageType: 'image/gif' }],
    ['a drawing', '<?xml version="1.0"?>\n<svg>', 30, { read: 30, isWhole: true, imageType: 'image/svg+xml' }],
    ['a page with a drawing', '<html><svg>', 11, { read: 11, isWhole: true, imageType: null }],
  ])('of %s reads no more than it shows', async (_, start, size, expected) => {
    expect(await preview(start, size)).toEqual({ ...expected, size });
  });

  it('refuses a folder', async () => {
    await expect(read(temporaryFolder())).rejects.toMatchObject({ code: 'isADirectory' });
  });
});
