import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { type NativeImage, nativeImage } from 'electron';
import { localPath, urlOfPath } from '../../../engine/protocols/file/local-path.ts';
import { WherryError } from '../../../shared/errors.ts';
import type { Url } from '../../../shared/url.ts';
import type { Feature, Shell } from '../feature.ts';

/** Hands files to other applications. Remote ones are first downloaded into folders that last until Wherry quits. */
export function serveDragOut({ handle, window }: Shell): Required<Pick<Feature, 'close'>> {
  const folders: string[] = [];
  handle('pane.dragOut', (urls) => {
    const files = urls.map(pathOf);
    window.webContents.startDrag({ file: files[0] as string, files, icon: sheetIcon() });
  });
  handle('pane.makeDragFolder', async () => {
    const folder = await mkdtemp(join(tmpdir(), 'wherry-drag-'));
    folders.push(folder);
    return urlOfPath(folder).safeHref;
  });
  return {
    async close(): Promise<void> {
      for (const folder of folders) await rm(folder, { recursive: true, force: true });
    },
  };
}

function pathOf(url: Url): string {
  const path = url.isLocalFile ? localPath(url) : null;
  if (typeof path === 'string') return path;
  throw new WherryError('unsupported', { url, message: 'Only local files with UTF-8 names can be dragged out.' });
}

/** A white sheet with a grey edge: the system starts no drag without an image. */
function sheetIcon(): NativeImage {
  const [width, height] = [24, 30];
  const pixels = Buffer.alloc(width * height * 4, 0xff);
  for (let at = 0; at < width * height; at++) {
    const [x, y] = [at % width, Math.floor(at / width)];
    if (x === 0 || y === 0 || x === width - 1 || y === height - 1) pixels.fill(0x70, at * 4, at * 4 + 3);
  }
  return nativeImage.createFromBitmap(pixels, { width, height });
}
