import { type BrowserWindow, Menu, type MenuItemConstructorOptions } from 'electron';
import type { NativeMenu } from '../../shared/ipc/shell.ts';

/** On macOS, text fields get their editing keys from menu items only. */
const TEXT_EDITING: readonly MenuItemConstructorOptions[] = (
  ['undo', 'redo', 'cut', 'copy', 'paste', 'selectAll'] as const
).map((role) => ({ role, visible: false }));

let shownLayout = '';

/** Shows the renderer's commands as the application menu. The renderer handles their keys itself. */
export function showMenus(menus: readonly NativeMenu[], onCommand: (id: string) => void): void {
  const layout = JSON.stringify(menus, (key, value) => (key === 'enabled' || key === 'checked' ? undefined : value));
  if (layout !== shownLayout) Menu.setApplicationMenu(Menu.buildFromTemplate(template(menus, onCommand)));
  shownLayout = layout;
  const shown = Menu.getApplicationMenu();
  for (const { id, enabled, checked } of menus.flatMap(({ groups }) => groups.flat())) {
    const item = shown?.getMenuItemById(id);
    if (item) Object.assign(item, { enabled, checked: checked ?? false });
  }
}

/** Marks in each title the first letter that no earlier one has taken, which Alt then opens it by. */
function withMnemonics(titles: readonly string[]): string[] {
  const taken = new Set<string>();
  return titles.map((title) => {
    const at = Math.max(
      0,
      [...title.toLowerCase()].findIndex((letter) => !taken.has(letter)),
    );
    taken.add(title.charAt(at).toLowerCase());
    return `${title.slice(0, at)}&${title.slice(at)}`;
  });
}

function template(menus: readonly NativeMenu[], onCommand: (id: string) => void): MenuItemConstructorOptions[] {
  const isMac = process.platform === 'darwin';
  const labels = withMnemonics(menus.map(({ title }) => title));
  const own = menus.map(({ title, groups }, index): MenuItemConstructorOptions => {
    const items = groups.flatMap((group): MenuItemConstructorOptions[] => [
      { type: 'separator' },
      ...group.map(({ id, title, accelerator, checked }) => ({
        id,
        label: title,
        type: checked === null ? ('normal' as const) : ('checkbox' as const),
        accelerator: accelerator ?? undefined,
        registerAccelerator: false,
        click: () => onCommand(id),
      })),
    ]);
    return { label: labels[index], submenu: [...items.slice(1), ...(isMac && title === 'Edit' ? TEXT_EDITING : [])] };
  });
  return isMac ? [{ role: 'appMenu' }, ...own.toSpliced(-1, 0, { role: 'windowMenu' })] : own;
}

/** Electron gives text no context menu of its own. */
export function offerTextMenu(window: BrowserWindow): void {
  window.webContents.on('context-menu', (_event, { isEditable, selectionText, editFlags }) => {
    const copy = { role: 'copy', enabled: editFlags.canCopy } as const;
    const editing: MenuItemConstructorOptions[] = [
      { role: 'cut', enabled: editFlags.canCut },
      copy,
      { role: 'paste', enabled: editFlags.canPaste },
      { role: 'selectAll', enabled: editFlags.canSelectAll },
    ];
    if (isEditable || selectionText !== '') Menu.buildFromTemplate(isEditable ? editing : [copy]).popup({ window });
  });
}
