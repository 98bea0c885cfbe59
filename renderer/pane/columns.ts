import type { ColumnName, Sort } from '../../shared/ipc/panes.ts';
import type { MenuGroups } from '../ui/menu.tsx';
import { type PaneState, panes, updateTab } from './store.ts';
import type { Side, Tab } from './tab.ts';

export type Column = PaneState['columns'][number];

export const COLUMN_TITLES: Readonly<Record<Sort['by'], string>> = {
  name: 'Name',
  size: 'Size',
  modified: 'Modified',
  permissions: 'Permissions',
  owner: 'Owner',
};

const LEAST_NAME_WIDTH = 150;
const SHORT_DATE_WIDTH = 96;
/** A narrower column has short dates. */
export const LEAST_FULL_DATE_WIDTH = 140;

/** The chosen columns, as far as they leave room for names. Dates shorten before they go, unless marks need the room. */
export function fittingColumns(columns: readonly Column[], paneWidth: number, hasMarks: boolean): Column[] {
  let room = paneWidth - LEAST_NAME_WIDTH;
  return columns.flatMap((column) => {
    const shortens = column.name === 'modified' && column.width > room && !hasMarks;
    const width = shortens ? SHORT_DATE_WIDTH : column.width;
    if (!column.visible || width > room) return [];
    room -= width;
    return { ...column, width };
  });
}

/** The widest that a column can be while all on show still fit. */
export function widestColumn(column: Column, shown: readonly Column[], paneWidth: number): number {
  return Math.floor(shown.reduce((room, { width }) => room - width, paneWidth - LEAST_NAME_WIDTH + column.width));
}

export function changeColumn(side: Side, name: ColumnName, change: Partial<Column>): void {
  panes[side].setState(({ columns }) => ({
    columns: columns.map((column) => (column.name === name ? { ...column, ...change } : column)),
  }));
}

/** Choosing the same column again turns the order round. */
export function sortBy(tab: Tab, by: Sort['by']): void {
  updateTab(tab, { sort: { by, descending: tab.sort.by === by && !tab.sort.descending } });
}

export function columnMenu(side: Side): MenuGroups {
  const entries = panes[side].getState().columns.map(({ name, visible }) => ({
    title: COLUMN_TITLES[name],
    isChecked: visible,
    run: () => changeColumn(side, name, { visible: !visible }),
  }));
  return [entries];
}
