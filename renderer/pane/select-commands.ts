import type { Command } from '../commands/command.ts';
import { formatNumber } from '../format.ts';
import { announce } from '../shell/notices.ts';
import { askForText } from '../ui/text-dialog.tsx';
import { stopListing } from './listings.ts';
import { nameMatcher } from './name-pattern.ts';
import { clearSelection, markCursorRow, selectedRows, selectWhere } from './selection.ts';
import { activeTab, updateTab } from './store.ts';
import type { Row } from './tab.ts';
import { treeOf } from './tree.ts';

const ON_ROWS = {
  scope: 'rows',
  menu: ['Edit', 2],
  isEnabled: () => treeOf(activeTab()).rows.length > 0,
} as const satisfies Partial<Command>;

let lastPattern = '*';

function select(decide: (row: Row, isSelected: boolean) => boolean): void {
  selectWhere(activeTab(), decide);
  announce(`${formatNumber(selectedRows(activeTab()).length)} selected`);
}

function selectByPattern(action: 'Select' | 'Deselect'): Promise<void> {
  return askForText({
    title: `${action} by pattern`,
    label: 'Pattern',
    description: '* is any text and ? any character. Part several with a semicolon: *.jpg; *.png',
    text: lastPattern,
    action,
    submit(pattern): void {
      const matches = nameMatcher(pattern);
      lastPattern = pattern;
      select((row, isSelected) => (matches(row.info.name) ? action === 'Select' : isSelected));
    },
  });
}

/** Each press undoes one thing. */
function cancel(): void {
  const tab = activeTab();
  if (tab.url !== null && !tab.results && treeOf(tab).listing.state === 'loading') stopListing(tab.url);
  else if (tab.filter !== '') updateTab(tab, { filter: '' });
  else clearSelection(tab);
}

export const SELECT_COMMANDS: readonly Command[] = [
  { ...ON_ROWS, id: 'select.all', title: 'Select all', keys: ['Mod+A'], folderMenu: 3, run: () => select(() => true) },
  {
    ...ON_ROWS,
    id: 'select.invert',
    title: 'Invert the selection',
    keys: ['*'],
    run: () => select((_row, was) => !was),
  },
  {
    ...ON_ROWS,
    id: 'select.pattern',
    title: 'Select by pattern…',
    keys: ['Plus'],
    run: () => selectByPattern('Select'),
  },
  {
    ...ON_ROWS,
    id: 'select.notPattern',
    title: 'Deselect by pattern…',
    keys: ['-'],
    run: () => selectByPattern('Deselect'),
  },
  {
    ...ON_ROWS,
    id: 'select.mark',
    title: 'Mark',
    keys: ['Space', 'Mod+Space'],
    run: () => markCursorRow(activeTab(), 0),
  },
  {
    ...ON_ROWS,
    id: 'select.markDown',
    title: 'Mark and move down',
    keys: ['Insert'],
    run: () => markCursorRow(activeTab(), 1),
  },
  {
    ...ON_ROWS,
    id: 'select.cancel',
    title: 'Stop listing, or clear filter or selection',
    keys: ['Escape'],
    isEnabled: () => activeTab().url !== null,
    run: cancel,
  },
];
