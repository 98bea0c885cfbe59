import { isMac } from '../bridge.ts';

const MAC_SYMBOLS: Readonly<Record<string, string>> = { Mod: '⌘', Ctrl: '⌃', Alt: '⌥', Shift: '⇧', Backspace: '⌫' };
const KEY_LABELS: Readonly<Record<string, string>> = {
  Mod: 'Ctrl',
  Left: '←',
  Right: '→',
  Up: '↑',
  Down: '↓',
  Plus: '+',
  Escape: 'Esc',
  PageUp: 'Page Up',
  PageDown: 'Page Down',
  ContextMenu: 'Menu',
};

export function describeKeys(keys: string): string {
  const labels = keys.split('+').map((part) => (isMac && MAC_SYMBOLS[part]) || KEY_LABELS[part] || part);
  return labels.join(isMac ? '' : ' ');
}

/** In Electron's notation. */
export function toAccelerator(keys: string): string {
  return keys.replace('Mod', 'CmdOrCtrl');
}

function keyName({ key, code, ctrlKey, metaKey, altKey }: KeyboardEvent): string {
  if (key === ' ') return 'Space';
  if (key === '+') return 'Plus';
  // A layout with another alphabet, and Option on a Mac, give other characters for the same shortcut.
  if ((ctrlKey || metaKey || altKey) && key > '~' && /^Key[A-Z]$/.test(code)) return code.slice(3);
  return key.length === 1 ? key.toUpperCase() : key.replace(/^Arrow/, '');
}

export function matchesKeys(event: KeyboardEvent, keys: string): boolean {
  const parts = keys.replace('Mod', isMac ? 'Meta' : 'Ctrl').split('+');
  const key = parts.pop() as string;
  // Whether a symbol takes Shift depends on the layout.
  const isSymbol = key === 'Plus' || /^[^A-Z]$/.test(key);
  return (
    keyName(event) === key &&
    event.ctrlKey === parts.includes('Ctrl') &&
    event.metaKey === parts.includes('Meta') &&
    event.altKey === parts.includes('Alt') &&
    (isSymbol || event.shiftKey === parts.includes('Shift'))
  );
}
