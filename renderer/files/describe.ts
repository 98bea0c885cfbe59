import { opensAsFolder } from '../../shared/url-info.ts';
import { formatCount, formatName } from '../format.ts';
import type { Row } from '../pane/tab.ts';

/** "notes.md", "2 files", "3 folders" or "5 items". */
export function describeRows(rows: readonly Row[]): string {
  const [first] = rows;
  if (first && rows.length === 1) return formatName(first.info.name);
  const folderCount = rows.reduce((count, { info }) => count + Number(opensAsFolder(info)), 0);
  return formatCount(rows.length, folderCount === 0 ? 'file' : folderCount === rows.length ? 'folder' : 'item');
}
