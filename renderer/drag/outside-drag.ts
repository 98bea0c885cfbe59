import { Url } from '../../shared/url.ts';
import { pathForFile } from '../bridge.ts';
import { copyLinks } from '../files/clipboard.ts';
import { transfer, UNKNOWN_SOURCES } from '../files/transfer-rules.ts';
import { formatCount } from '../format.ts';
import { attempt } from '../shell/notices.ts';
import { Drag } from './drag.ts';

/** The system repeats `dragover` while the pointer rests, and does not always say that a drag has ended. */
const SILENCE = 1000;

/** Only the kinds of what is dragged can be read before the drop. */
function describe({ items, types }: DataTransfer): string | null {
  const fileCount = [...items].filter(({ kind }) => kind === 'file').length;
  if (fileCount > 0) return formatCount(fileCount, 'item');
  return types.includes('text/uri-list') || types.includes('text/plain') ? 'the link’s file' : null;
}

function take(data: DataTransfer, targetFolder: string): Promise<void> {
  // An image from a browser comes as a file too, but one that is not on disk.
  const paths = [...data.files].map((file) => pathForFile(file)).filter((path) => path !== '');
  if (paths.length === 0) return copyLinks(data.getData('text/uri-list') || data.getData('text/plain'), targetFolder);
  return transfer({ kind: 'copy', sources: paths.map((path) => new Url(path).safeHref), targetFolder });
}

/** Files from the desktop, and links from a browser, are copied to where they are dropped. */
export function followOutsideDrags(): void {
  let drag: Drag | null = null;
  let timer: ReturnType<typeof setTimeout> | undefined;
  const end = (): void => {
    clearTimeout(timer);
    drag?.end();
    drag = null;
  };
  const folderUnder = (event: DragEvent): string | null => {
    const data = event.dataTransfer as DataTransfer;
    const what = describe(data);
    const isOverText = (event.target as Element).matches('input, textarea') && !data.types.includes('Files');
    // The queue has a drag of its own, for its rows.
    const isOwn = (event.target as Element).closest('[data-drop-folder]') === null && !data.types.includes('Files');
    if (what === null || isOverText || isOwn) {
      end();
      return null;
    }
    drag ??= new Drag(what, UNKNOWN_SOURCES);
    const folder = drag.move({ x: event.clientX, y: event.clientY }, 'copy');
    event.preventDefault();
    data.dropEffect = folder === null ? 'none' : 'copy';
    clearTimeout(timer);
    timer = setTimeout(end, SILENCE);
    return folder;
  };
  window.addEventListener('dragenter', folderUnder);
  window.addEventListener('dragover', folderUnder);
  window.addEventListener('dragleave', ({ relatedTarget }) => relatedTarget === null && end());
  window.addEventListener('drop', (event) => {
    const folder = folderUnder(event);
    end();
    if (folder !== null) attempt(() => take(event.dataTransfer as DataTransfer, folder));
  });
}
