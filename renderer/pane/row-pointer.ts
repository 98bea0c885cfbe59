import type { MouseEvent, PointerEvent } from 'react';
import { opensAsFolder } from '../../shared/url-info.ts';
import { isMac } from '../bridge.ts';
import { groupedCommands, isEnabled, menuEntry, runCommand } from '../commands/registry.ts';
import { watchRowDrag } from '../drag/row-drag.ts';
import { showContextMenu } from '../ui/menu.tsx';
import { columnMenu } from './columns.ts';
import { openTab } from './navigation.ts';
import { chosenRows, clearSelection, cursorRow, moveCursor, setExpanded, toggleRow } from './selection.ts';
import { activeTab, updateTab } from './store.ts';
import { type Row, rowUrl, type Side } from './tab.ts';
import { treeOf } from './tree.ts';

export function rowAt(element: Element, side: Side): { row: Row; index: number } | null {
  const index = Number(element.closest<HTMLElement>('.file-row')?.dataset.index);
  const row = treeOf(activeTab(side)).rows[index];
  return row ? { row, index } : null;
}

export function onRowsPointerDown(event: PointerEvent, side: Side): void {
  const target = event.target as Element;
  const tab = activeTab(side);
  const hit = rowAt(target, side);
  const isScrollBar = target === event.currentTarget && event.nativeEvent.offsetX >= target.clientWidth;
  if (event.button > 2 || isScrollBar || target.closest('.grid-header, button')) return;
  if (!hit) {
    clearSelection(tab);
    return;
  }
  const { row, index } = hit;
  const isSelected = tab.selection.has(row.id);
  const toggles = isMac ? event.metaKey : event.ctrlKey;
  const select = (): void => {
    if (toggles) toggleRow(activeTab(side), row);
    else moveCursor(activeTab(side), index, event.shiftKey ? 'range' : 'only');
  };
  if (event.button === 1) {
    if (opensAsFolder(row.info)) openTab(side, rowUrl(row));
  } else if (event.button === 2) {
    if (isSelected) updateTab(tab, { cursor: row.id });
    else moveCursor(tab, index, 'only');
  } else if (target.closest('.twisty')) setExpanded(tab, row, !tab.expanded.has(row.id));
  else {
    // Pressing a selected row may start a drag of the whole selection, so only a click changes it.
    if (!isSelected) select();
    watchRowDrag(event.nativeEvent, {
      rows: () => chosenRows(activeTab(side)),
      onStart: () => !isSelected && event.shiftKey && moveCursor(activeTab(side), index, 'only'),
      onClick: () => isSelected && select(),
    });
  }
}

export function onRowsDoubleClick({ target, shiftKey, ctrlKey, metaKey }: MouseEvent, side: Side): void {
  if (shiftKey || ctrlKey || metaKey || (target as Element).closest('.twisty, button')) return;
  if (rowAt(target as Element, side)) runCommand('pane.open');
}

export function onRowsContextMenu(event: MouseEvent, side: Side): void {
  event.preventDefault();
  const target = event.target as Element;
  const isByKey = event.button !== 2 && !event.ctrlKey;
  const cursorBox = isByKey ? event.currentTarget.querySelector('[data-cursor]')?.getBoundingClientRect() : undefined;
  const at = cursorBox ? { x: cursorBox.left + 48, y: cursorBox.bottom } : { x: event.clientX, y: event.clientY };
  if (!isByKey && target.closest('.grid-header')) {
    void showContextMenu('Columns', at, columnMenu(side));
    return;
  }
  const isOnRow = (isByKey ? cursorRow(activeTab(side)) : rowAt(target, side)) !== null;
  const groups = groupedCommands((command) => (isOnRow ? command.rowMenu : command.folderMenu));
  void showContextMenu(
    isOnRow ? 'Selection' : 'Folder',
    at,
    groups.map((group) => group.filter((command) => !command.isOccasional || isEnabled(command)).map(menuEntry)),
  );
}
