import { foldName } from '../../shared/names.ts';
import { cursorIndex, moveCursor } from './selection.ts';
import type { Row, Tab } from './tab.ts';
import { treeOf } from './tree.ts';

type Key = Pick<KeyboardEvent, 'key' | 'ctrlKey' | 'metaKey' | 'altKey' | 'timeStamp'>;

const PAUSE = 900;
let typed = { text: '', at: Number.NEGATIVE_INFINITY };

/** AltGr, with which many layouts type letters, counts as Ctrl and Alt together on Windows. */
export function isCharacter({ key, ctrlKey, metaKey, altKey }: Key): boolean {
  return [...key].length === 1 && !metaKey && ctrlKey === altKey;
}

/** In the middle of a name, Space, `+`, `-` and `*` are letters and not commands. Any other key ends the name. */
export function continuesTypedName(event: Key): boolean {
  if (!isCharacter(event) && event.key !== 'Shift') typed = { text: '', at: Number.NEGATIVE_INFINITY };
  return isCharacter(event) && event.timeStamp - typed.at < PAUSE;
}

/** Goes to the next name that starts with what has been typed. One letter, repeated, steps through its names. */
export function jumpToName(tab: Tab, event: Key): void {
  const text = (continuesTypedName(event) ? typed.text : '') + foldName(event.key);
  typed = { text, at: event.timeStamp };
  const { rows } = treeOf(tab);
  const find = (start: string, from: number): number => {
    for (let step = 0; step < rows.length; step++) {
      const index = (from + step) % rows.length;
      if (foldName((rows[index] as Row).info.name).startsWith(start)) return index;
    }
    return -1;
  };
  const cursor = cursorIndex(tab);
  const letters = [...text];
  let index = find(text, letters.length === 1 && tab.cursor !== null ? cursor + 1 : cursor);
  if (index < 0 && letters.length > 1 && new Set(letters).size === 1) index = find(letters[0] as string, cursor + 1);
  if (index >= 0) moveCursor(tab, index, tab.isMarking ? 'keep' : 'only');
}
