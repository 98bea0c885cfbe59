import type { ReactNode } from 'react';
import { describeError } from '../../shared/errors.ts';
import type { RemovalFailure } from '../../shared/ipc/panes.ts';
import { Url } from '../../shared/url.ts';
import { call } from '../bridge.ts';
import { formatName, formatNumber } from '../format.ts';
import { FileIcon } from '../pane/file-icon.tsx';
import { placePath } from '../pane/places.ts';
import { noteGone } from '../pane/results.ts';
import { clearSelection } from '../pane/selection.ts';
import { activeTab, updateTab } from '../pane/store.ts';
import { type Row, rowUrl, type Tab } from '../pane/tab.ts';
import { treeOf } from '../pane/tree.ts';
import { announce, notify } from '../shell/notices.ts';
import { focusPanel } from '../transfers/panel-tab.ts';
import { confirm } from '../ui/confirm.tsx';
import { describeRows } from './describe.ts';
import './files.css';

const MOST_NAMED = 6;

function Listed({ rows, children }: { readonly rows: readonly Row[]; readonly children: ReactNode }): ReactNode {
  return (
    <>
      {rows.length > 1 && (
        <ul className="name-list">
          {rows.slice(0, MOST_NAMED).map(({ id, info }) => (
            <li key={id}>
              <FileIcon info={info} />
              <bdi className="truncated">{formatName(info.name)}</bdi>
            </li>
          ))}
          {rows.length > MOST_NAMED && <li className="muted">and {formatNumber(rows.length - MOST_NAMED)} more</li>}
        </ul>
      )}
      <p>{children}</p>
    </>
  );
}

function confirmDeletion(rows: readonly Row[], preface: string): Promise<boolean> {
  const contents = rows.some(({ info }) => info.type === 'directory') ? 'Folders go with all that they hold. ' : '';
  return confirm({
    title: `Delete ${describeRows(rows)} for good?`,
    message: <Listed rows={rows}>{`${preface} ${contents}This cannot be undone.`}</Listed>,
    action: 'Delete',
    isDestructive: true,
  });
}

/** Asks first. Local files go to the trash, unless `forGood`. */
export async function removeRows(rows: readonly Row[], forGood: boolean): Promise<void> {
  const { folder } = rows[0] as Row;
  const tab = activeTab();
  const toTrash = !forGood && new Url(folder).isLocalFile;
  const isConfirmed = await (toTrash
    ? confirm({
        title: `Move ${describeRows(rows)} to the trash?`,
        message: (
          <Listed rows={rows}>You can restore {rows.length === 1 ? 'it' : 'them'} from the system’s trash.</Listed>
        ),
        action: 'Move to trash',
      })
    : confirmDeletion(rows, `In ${placePath(folder)}.`));
  if (!isConfirmed) return;
  moveCursorOff(tab, rows);
  let failures = await remove(rows, toTrash);
  if (toTrash && failures.length > 0) {
    const failed = new Set(failures.map(({ url }) => url));
    const rest = rows.filter((row) => failed.has(rowUrl(row)));
    failures = (await confirmDeletion(rest, 'The trash cannot take this.')) ? await remove(rest, false) : [];
  }
  const [first] = failures;
  if (!first) return;
  const others = failures.length > 1 ? ` and ${formatNumber(failures.length - 1)} more` : '';
  notify(`${formatName(new Url(first.url).baseName)}${others} could not be deleted. ${describeError(first.error)}`, {
    tone: 'error',
    action: { label: 'Details', run: () => focusPanel('operations') },
  });
}

async function remove(rows: readonly Row[], toTrash: boolean): Promise<RemovalFailure[]> {
  const urls = rows.map(rowUrl);
  const failures = await call('pane.remove', { urls, toTrash });
  const failed = new Set(failures.map(({ url }) => url));
  noteGone(urls.filter((url) => !failed.has(url)));
  if (failures.length === 0) announce(`${toTrash ? 'Moved to the trash' : 'Deleted'}: ${describeRows(rows)}`);
  return failures;
}

/** To the row before the first that goes, so that the cursor stays near. */
function moveCursorOff(tab: Tab, going: readonly Row[]): void {
  const { rows } = treeOf(tab);
  const cursor = rows[rows.findIndex(({ id }) => id === going[0]?.id) - 1]?.id ?? null;
  clearSelection(tab);
  updateTab(tab, { cursor, anchor: cursor });
}
