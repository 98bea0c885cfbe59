import { opensAsFolder } from '../../shared/url-info.ts';
import { RowSet } from './row-set.ts';
import { activeTab, updateTab } from './store.ts';
import { type Row, rowUrl, type Tab } from './tab.ts';
import { indexOfRow, type Tree, treeOf } from './tree.ts';

interface Choice {
  readonly selection: Tab['selection'];
  readonly cursor: Tab['cursor'];
  readonly cursorIndex: number;
  readonly selected: readonly Row[];
}

const choices = new WeakMap<Tree, Choice>();

/** Every command asks on every change, so the answer is kept. */
function choiceOf(tab: Tab): Choice {
  const tree = treeOf(tab);
  const known = choices.get(tree);
  const { selection, cursor } = tab;
  if (known?.selection === selection && known.cursor === cursor) return known;
  const index = indexOfRow(tree, cursor, known?.cursorIndex);
  const row = tree.rows[index];
  const isCursorAlone = row !== undefined && selection.size === 1 && selection.has(row.id);
  const kept = known?.selection === selection ? known.selected : undefined;
  const selected = kept ?? (isCursorAlone ? [row] : topmostSelected(tree, selection));
  const choice = { selection, cursor, selected, cursorIndex: Math.max(0, index) };
  choices.set(tree, choice);
  return choice;
}

/** A selected folder stands for all that it holds. */
function topmostSelected({ rows, depths }: Tree, selection: Tab['selection']): Row[] {
  let coveredBelow = Number.POSITIVE_INFINITY;
  if (selection.size === 0) return [];
  return rows.filter((row, index) => {
    const depth = depths[index] as number;
    if (depth > coveredBelow) return false;
    const isSelected = selection.has(row.id);
    coveredBelow = isSelected ? depth : Number.POSITIVE_INFINITY;
    return isSelected;
  });
}

export function cursorIndex(tab: Tab): number {
  return choiceOf(tab).cursorIndex;
}

export function cursorRow(tab: Tab = activeTab()): Row | null {
  return treeOf(tab).rows[cursorIndex(tab)] ?? null;
}

/** Those that are shown: a filter or a closed folder takes rows out of the selection. */
export function selectedRows(tab: Tab): readonly Row[] {
  return choiceOf(tab).selected;
}

/** What a command acts on: the selection, or else the cursor's row. */
export function chosenRows(tab: Tab = activeTab()): readonly Row[] {
  const selected = selectedRows(tab);
  const row = cursorRow(tab);
  return selected.length > 0 || !row ? selected : [row];
}

/** `only` selects the row, `range` all from the anchor to it, and `keep` leaves the selection alone. */
export function moveCursor(tab: Tab, to: number, how: 'only' | 'range' | 'keep'): void {
  const tree = treeOf(tab);
  const index = Math.max(0, Math.min(tree.rows.length - 1, to));
  const cursor = tree.rows[index]?.id;
  if (cursor === undefined) return;
  if (how === 'keep') updateTab(tab, { cursor, anchor: cursor, wanted: null });
  else if (how === 'only') {
    updateTab(tab, { cursor, anchor: cursor, selection: RowSet.of(cursor), isMarking: false, wanted: null });
  } else {
    const anchored = indexOfRow(tree, tab.anchor, index);
    const from = anchored < 0 ? cursorIndex(tab) : anchored;
    const selection = tab.isMarking ? tab.selection.copy() : new RowSet();
    for (const row of tree.rows.slice(Math.min(from, index), Math.max(from, index) + 1)) selection.set(row.id, true);
    updateTab(tab, { cursor, anchor: tree.rows[from]?.id, selection, wanted: null });
  }
}

export function toggleRow(tab: Tab, { id }: Row): void {
  updateTab(tab, { selection: tab.selection.toggled(id), cursor: id, anchor: id });
}

/** Commander's Insert and Space. A row that is selected only because the cursor came to it counts as unmarked. */
export function markCursorRow(tab: Tab, step: 0 | 1): void {
  const row = cursorRow(tab);
  if (!row) return;
  const selection = hasOwnSelection(tab) ? tab.selection.toggled(row.id) : RowSet.of(row.id);
  const { id } = treeOf(tab).rows[cursorIndex(tab) + step] ?? row;
  updateTab(tab, { selection, isMarking: selection.size > 0, cursor: id, anchor: id });
}

function hasOwnSelection({ isMarking, selection, cursor }: Tab): boolean {
  return isMarking || selection.size > 1 || cursor === null || !selection.has(cursor);
}

/** Selects the shown rows for which `decide` says so. */
export function selectWhere(tab: Tab, decide: (row: Row, isSelected: boolean) => boolean): void {
  const before = hasOwnSelection(tab) ? tab.selection : new RowSet();
  const selection = new RowSet();
  for (const row of treeOf(tab).rows) if (decide(row, before.has(row.id))) selection.set(row.id, true);
  updateTab(tab, { selection, isMarking: selection.size > 0 });
}

export function clearSelection(tab: Tab): void {
  updateTab(tab, { selection: new RowSet(), isMarking: false });
}

export function setExpanded(tab: Tab, row: Row, isExpanded: boolean): void {
  if (!opensAsFolder(row.info) || tab.results || tab.expanded.has(row.id) === isExpanded) return;
  const folder = rowUrl(row);
  if (isExpanded) {
    updateTab(tab, { expanded: new Map(tab.expanded).set(row.id, folder) });
    return;
  }
  const isInside = (url: string): boolean => url === folder || url.startsWith(`${folder}/`);
  const expanded = new Map([...tab.expanded].filter(([, url]) => !isInside(url)));
  updateTab(tab, { expanded, cursor: isInside(cursorRow(tab)?.folder ?? '') ? row.id : tab.cursor });
}
