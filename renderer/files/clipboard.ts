import { Url } from '../../shared/url.ts';
import { call } from '../bridge.ts';
import { type Row, rowUrl } from '../pane/tab.ts';
import { notify } from '../shell/notices.ts';
import { takePassword } from '../sites/addresses.ts';
import { describeRows } from './describe.ts';
import { refusal, sourcesOf, type TransferKind, transfer } from './transfer-rules.ts';

/** What was last copied or cut here. It counts for as long as the system's clipboard holds its text. */
let held: { readonly kind: TransferKind; readonly rows: readonly Row[]; readonly text: string } | null = null;

export async function holdRows(kind: TransferKind, rows: readonly Row[]): Promise<void> {
  held = { kind, rows, text: rows.map(rowUrl).join('\n') };
  await call('shell.copyText', held.text);
  notify(`${describeRows(rows)} will be ${kind === 'copy' ? 'copied' : 'moved'} when you paste.`);
}

export async function copyUrls(urls: readonly string[]): Promise<void> {
  held = null;
  await call('shell.copyText', urls.join('\n'));
  notify(urls.length === 1 ? 'The URL is on the clipboard.' : 'The URLs are on the clipboard.', { tone: 'success' });
}

/** Copies what the URLs and absolute paths in `text` name, one to a line, as a browser or a file manager gives them. */
export async function copyLinks(text: string, targetFolder: string): Promise<void> {
  const lines = text.split(/\r?\n/).filter((line) => line.trim() !== '' && !line.startsWith('#'));
  const urls = lines.map((line) => new Url(line.trim()));
  const isLink = (url: Url): boolean => url.isValid && (url.hasHost || (url.isLocalFile && url.path.startsWith('/')));
  if (urls.length === 0 || !urls.every(isLink)) {
    notify('Only files, and links to files, can be put into a folder.', { tone: 'warning' });
    return;
  }
  const sources = await Promise.all(urls.map((url) => takePassword(Object.assign(url, { ref: '' }))));
  await transfer({ kind: 'copy', sources, targetFolder });
}

/** A copy that is pasted where it came from is a duplicate. */
export async function paste(targetFolder: string): Promise<void> {
  const text = await call('shell.readClipboard');
  if (held?.text !== text.replaceAll('\r\n', '\n')) return copyLinks(text, targetFolder);
  const { kind, rows } = held;
  if (kind === 'copy' && rows.every(({ folder }) => folder === targetFolder)) return duplicate(rows);
  const reason = refusal(kind, sourcesOf(rows), targetFolder);
  if (reason) return void notify(reason, { tone: 'warning' });
  if (kind === 'move') held = null;
  await transfer({ kind, sources: rows.map(rowUrl), targetFolder });
}

export async function duplicate(rows: readonly Row[]): Promise<void> {
  const folders = [...new Set(rows.map(({ folder }) => folder))];
  await Promise.all(
    folders.map((targetFolder) => {
      const sources = rows.filter(({ folder }) => folder === targetFolder).map(rowUrl);
      return transfer({ kind: 'copy', sources, targetFolder, onConflict: 'rename' });
    }),
  );
}
