import { opensAsFolder } from '../../shared/url-info.ts';
import { cursorRow } from '../pane/selection.ts';
import { rowUrl } from '../pane/tab.ts';

/** The URL of the file under the active pane's cursor; null on a folder. */
export function cursorFile(): string | null {
  const row = cursorRow();
  return row && !opensAsFolder(row.info) ? rowUrl(row) : null;
}
