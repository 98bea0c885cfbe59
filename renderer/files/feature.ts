import type { ProtocolOperationType } from '../../shared/snapshots.ts';
import { Url } from '../../shared/url.ts';
import { isMac } from '../bridge.ts';
import type { Command } from '../commands/command.ts';
import { supports } from '../pane/abilities.ts';
import { placePath } from '../pane/places.ts';
import { chosenRows, clearSelection, cursorRow, selectedRows } from '../pane/selection.ts';
import { activeTab, otherTab } from '../pane/store.ts';
import { type Row, rowUrl } from '../pane/tab.ts';
import type { Feature } from '../shell/feature.ts';
import { notify } from '../shell/notices.ts';
import { confirm } from '../ui/confirm.tsx';
import { copyUrls, duplicate, holdRows, paste } from './clipboard.ts';
import { describeRows } from './describe.ts';
import { createEntry, renameRow } from './naming.ts';
import { removeRows } from './removal.tsx';
import { shownFolder, workingFolder } from './target.ts';
import { refusal, sourcesOf, type TransferKind, transfer } from './transfer-rules.ts';

type Action = Required<Pick<Command, 'isEnabled' | 'whyDisabled' | 'run'>>;

const NO_FOLDER = 'Open a folder in this pane first.';

function unsupported(folder: string): string {
  return `That cannot be done over ${new Url(folder).protocol.toUpperCase()}.`;
}

/** For the chosen rows, where their protocol has what it `needs`. */
function onRows(needs: readonly ProtocolOperationType[], run: (rows: readonly Row[]) => unknown): Action {
  return {
    isEnabled: () => supports(chosenRows()[0]?.folder ?? null, ...needs),
    whyDisabled: () => {
      const [row] = chosenRows();
      return row ? unsupported(row.folder) : 'Select a file or a folder first.';
    },
    run: () => run(chosenRows()),
  };
}

function inFolder(need: ProtocolOperationType, run: (folder: string) => unknown): Action {
  return {
    isEnabled: () => supports(workingFolder(), need),
    whyDisabled: () => {
      const folder = workingFolder();
      return folder === null ? NO_FOLDER : unsupported(folder);
    },
    run: () => run(workingFolder() as string),
  };
}

function toOtherPane(kind: TransferKind): Action {
  const { isEnabled, whyDisabled, run } = onRows(kind === 'copy' ? ['get'] : ['get', 'remove'], async (rows) => {
    const tab = activeTab();
    const targetFolder = shownFolder(otherTab()) as string;
    const reason = refusal(kind, sourcesOf(rows), targetFolder);
    if (reason) return void notify(reason, { tone: 'warning' });
    const question = { title: `Move ${describeRows(rows)}?`, message: `To ${placePath(targetFolder)}`, action: 'Move' };
    if (kind === 'move' && !(await confirm(question))) return;
    if (tab.isMarking) clearSelection(tab);
    await transfer({ kind, sources: rows.map(rowUrl), targetFolder });
  });
  return {
    isEnabled: () => isEnabled() && supports(shownFolder(otherTab()), 'put'),
    whyDisabled: () => {
      if (!isEnabled()) return whyDisabled();
      return shownFolder(otherTab()) === null
        ? 'Open a folder in the other pane first.'
        : 'The other pane is read-only.';
    },
    run,
  };
}

const commands: readonly Command[] = [
  {
    id: 'file.copy',
    title: 'Copy to the other pane',
    keys: ['F5'],
    keyBar: 'Copy',
    menu: ['File', 2],
    rowMenu: 2,
    ...toOtherPane('copy'),
  },
  {
    id: 'file.move',
    title: 'Move to the other pane…',
    keys: ['F6'],
    keyBar: 'Move',
    menu: ['File', 2],
    rowMenu: 2,
    ...toOtherPane('move'),
  },
  {
    id: 'file.duplicate',
    title: 'Duplicate',
    keys: ['Mod+D', 'Shift+F5'],
    menu: ['File', 2],
    rowMenu: 2,
    ...onRows(['get', 'put'], duplicate),
  },
  {
    id: 'file.rename',
    title: 'Rename…',
    keys: ['F2', 'Shift+F6'],
    keyBar: 'Rename',
    menu: ['File', 4],
    rowMenu: 4,
    ...onRows(['rename'], (rows) => renameRow((rows.length === 1 ? rows[0] : cursorRow()) as Row)),
  },
  {
    id: 'file.delete',
    title: 'Delete…',
    keys: ['F8', ...(isMac ? ['Mod+Backspace'] : []), 'Delete'],
    keyBar: 'Delete',
    menu: ['File', 4],
    rowMenu: 4,
    ...onRows(['remove'], (rows) => removeRows(rows, false)),
  },
  {
    id: 'file.deleteForGood',
    title: 'Delete for good…',
    keys: ['Shift+F8', 'Shift+Delete'],
    menu: ['File', 4],
    ...onRows(['remove'], (rows) => removeRows(rows, true)),
  },
  {
    id: 'file.newFolder',
    title: 'New folder…',
    keys: ['F7', 'Mod+Shift+N'],
    keyBar: 'New folder',
    menu: ['File', 3],
    rowMenu: 5,
    folderMenu: 2,
    ...inFolder('mkdir', (folder) => createEntry('folder', folder)),
  },
  {
    id: 'file.newFile',
    title: 'New empty file…',
    keys: ['Shift+F7'],
    menu: ['File', 3],
    folderMenu: 2,
    ...inFolder('put', (folder) => createEntry('file', folder)),
  },
  {
    id: 'edit.cut',
    title: 'Cut',
    keys: ['Mod+X'],
    scope: 'rows',
    menu: ['Edit', 1],
    rowMenu: 3,
    ...onRows(['get', 'remove'], (rows) => holdRows('move', rows)),
  },
  {
    id: 'edit.copy',
    title: 'Copy',
    keys: ['Mod+C'],
    scope: 'rows',
    menu: ['Edit', 1],
    rowMenu: 3,
    ...onRows(['get'], (rows) => holdRows('copy', rows)),
  },
  {
    id: 'edit.paste',
    title: 'Paste',
    keys: ['Mod+V'],
    scope: 'rows',
    menu: ['Edit', 1],
    rowMenu: 3,
    folderMenu: 3,
    ...inFolder('put', paste),
  },
  {
    id: 'edit.copyUrl',
    title: 'Copy URL',
    keys: ['Mod+Shift+C'],
    menu: ['Edit', 1],
    rowMenu: 3,
    folderMenu: 3,
    isEnabled: () => activeTab().url !== null,
    run: () => {
      const tab = activeTab();
      const rows = selectedRows(tab);
      return copyUrls(rows.length > 0 ? rows.map(rowUrl) : [tab.url as string]);
    },
  },
];

export const files: Feature = { commands };
