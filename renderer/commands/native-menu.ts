import type { NativeMenu } from '../../shared/ipc/shell.ts';
import { call, isMac, listen } from '../bridge.ts';
import { showError } from '../shell/notices.ts';
import { isOverlayOpen } from '../ui/dialog.tsx';
import type { Command } from './command.ts';
import { onCommandStateChange } from './command-state.ts';
import { toAccelerator } from './keys.ts';
import { commandMenus, isEnabled, runCommand } from './registry.ts';

const UPDATE_INTERVAL = 150;

function menuItem(command: Command): NativeMenu['groups'][number][number] {
  const { id, title, keys, scope } = command;
  // macOS acts on every accelerator that a menu shows, so those of the rows would be taken from text fields.
  const accelerator = keys?.[0] && !(isMac && scope === 'rows') ? toAccelerator(keys[0]) : null;
  return { id, title, accelerator, enabled: isEnabled(command), checked: command.isChecked?.() ?? null };
}

export function followNativeMenu(): void {
  let shown = '';
  let isDue = false;
  const update = (): void => {
    isDue = false;
    const menus = commandMenus().map(({ title, groups }) => ({
      title,
      groups: groups.map((group) => group.map(menuItem)),
    }));
    const text = JSON.stringify(menus);
    if (text !== shown) call('shell.setMenus', menus).catch(showError);
    shown = text;
  };
  const updateSoon = (): void => {
    if (!isDue) setTimeout(update, UPDATE_INTERVAL);
    isDue = true;
  };
  update();
  onCommandStateChange(updateSoon);
  listen('shell.command', ({ id }) => {
    if (!isOverlayOpen() || id === 'shell.quit' || id.startsWith('view.zoom.')) runCommand(id);
    // The system flips an item's check mark by itself, whether or not the command ran.
    shown = '';
    updateSoon();
  });
}
