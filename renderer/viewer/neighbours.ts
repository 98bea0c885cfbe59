import { opensAsFolder } from '../../shared/url-info.ts';
import { cursorIndex, moveCursor } from '../pane/selection.ts';
import { activeTab } from '../pane/store.ts';
import { treeOf } from '../pane/tree.ts';

export type Step = -1 | 1;

/** Of the nearest file above or below the active pane's cursor; null if there is none. */
export function neighbourIndex(step: Step): number | null {
  const tab = activeTab();
  const { rows } = treeOf(tab);
  for (let index = cursorIndex(tab) + step; ; index += step) {
    const row = rows[index];
    if (!row) return null;
    if (!opensAsFolder(row.info)) return index;
  }
}

/** A selection of several rows stays as it is. */
export function goToNeighbour(step: Step): void {
  const tab = activeTab();
  const index = neighbourIndex(step);
  if (index !== null) moveCursor(tab, index, tab.isMarking || tab.selection.size > 1 ? 'keep' : 'only');
}
