import type { KeyboardEvent } from 'react';
import { opensAsFolder } from '../../shared/url-info.ts';
import { cursorIndex, moveCursor, setExpanded } from './selection.ts';
import { activeTab } from './store.ts';
import type { Side, Tab } from './tab.ts';
import { treeOf } from './tree.ts';
import { isCharacter, jumpToName } from './type-ahead.ts';
import { rowsPerPage } from './viewport.ts';

/** The keys that any tree has. All others are commands. */
export function onRowsKey(event: KeyboardEvent, side: Side): void {
  if (event.target !== event.currentTarget) return;
  const tab = activeTab(side);
  if (isCharacter(event)) jumpToName(tab, event);
  else {
    const to = event.altKey ? undefined : destination(event, tab);
    if (to === undefined) return;
    const keepsSelection = event.ctrlKey || event.metaKey || tab.isMarking;
    if (to !== null) moveCursor(tab, to, event.shiftKey ? 'range' : keepsSelection ? 'keep' : 'only');
  }
  event.preventDefault();
}

/** Null where the key has opened or closed a folder, and undefined for a key that does not move the cursor. */
function destination({ key, currentTarget }: KeyboardEvent, tab: Tab): number | null | undefined {
  const { rows, depths } = treeOf(tab);
  const at = cursorIndex(tab);
  const row = rows[at];
  if (!row) return undefined;
  const depth = depths[at] as number;
  const isOpen = tab.expanded.has(row.id);
  if ((key === 'ArrowRight' && !isOpen && opensAsFolder(row.info)) || (key === 'ArrowLeft' && isOpen)) {
    setExpanded(tab, row, !isOpen);
    return null;
  }
  if (key === 'ArrowRight') return (depths[at + 1] ?? 0) > depth ? at + 1 : at;
  if (key === 'ArrowLeft') return depth === 0 ? at : depths.lastIndexOf(depth - 1, at);
  const page = rowsPerPage(currentTarget);
  return { ArrowUp: at - 1, ArrowDown: at + 1, PageUp: at - page, PageDown: at + page, Home: 0, End: rows.length }[key];
}
