import type { ColumnName, Sort } from '../../shared/ipc/panes.ts';
import { opensAsFolder } from '../../shared/url-info.ts';
import { isMac } from '../bridge.ts';
import type { Command } from '../commands/command.ts';
import { announce } from '../shell/notices.ts';
import { changeColumn, sortBy } from './columns.ts';
import { measureFolders } from './folder-sizes.ts';
import { refreshFolder } from './listings.ts';
import { chosenRows } from './selection.ts';
import { activeSide, activeTab, panes, useWorkspace } from './store.ts';
import { treeOf } from './tree.ts';

const COLUMNS: readonly ColumnName[] = ['size', 'modified', 'permissions', 'owner'];

function sortCommand(by: Sort['by'], index: number): Command {
  return {
    id: `view.sort.${by}`,
    title: `Sort by ${by === 'modified' ? 'date modified' : by}`,
    keys: [`Mod+${index + 1}`],
    menu: ['View', 3],
    isChecked: () => activeTab().sort.by === by,
    run: () => {
      sortBy(activeTab(), by);
      announce(`Sorted by ${by}, ${activeTab().sort.descending ? 'descending' : 'ascending'}`);
    },
  };
}

function columnCommand(name: ColumnName): Command {
  const isChecked = (): boolean =>
    panes[activeSide()].getState().columns.some((column) => column.name === name && column.visible);
  return {
    id: `view.column.${name}`,
    title: `Show the ${name} column`,
    menu: ['View', 4],
    isChecked,
    run: () => changeColumn(activeSide(), name, { visible: !isChecked() }),
  };
}

function refresh(): void {
  const tab = activeTab();
  const open = treeOf(tab).rows.flatMap(({ id }) => tab.expanded.get(id) ?? []);
  for (const folder of [tab.url as string, ...open]) refreshFolder(folder);
}

export const VIEW_COMMANDS: readonly Command[] = [
  {
    id: 'view.refresh',
    title: 'Refresh',
    keys: ['Mod+R'],
    menu: ['View', 1],
    folderMenu: 1,
    isEnabled: () => activeTab().url !== null && activeTab().results === null,
    run: refresh,
  },
  {
    id: 'view.filter',
    title: 'Filter…',
    keys: ['Mod+F'],
    menu: ['View', 1],
    isEnabled: () => activeTab().url !== null,
    run: () => {
      const field = document.querySelector<HTMLInputElement>(`[data-side="${activeSide()}"] .filter`);
      field?.focus();
      field?.select();
    },
  },
  {
    id: 'view.folderSize',
    title: 'Calculate folder size',
    keys: ['Alt+Shift+Enter'],
    menu: ['View', 1],
    rowMenu: 9,
    isOccasional: true,
    isEnabled: () => chosenRows().some(({ info }) => opensAsFolder(info)),
    run: () => measureFolders(chosenRows().filter(({ info }) => opensAsFolder(info))),
  },
  {
    id: 'view.hidden',
    title: 'Show hidden files',
    keys: [isMac ? 'Mod+.' : 'Mod+H'],
    menu: ['View', 2],
    folderMenu: 8,
    isChecked: () => useWorkspace.getState().showsHidden,
    run: () => useWorkspace.setState(({ showsHidden }) => ({ showsHidden: !showsHidden })),
  },
  ...(['name', ...COLUMNS] as const).map(sortCommand),
  ...COLUMNS.map(columnCommand),
];
