import { create } from 'zustand';
import { attempt } from '../shell/notices.ts';
import type { MenuEntry } from '../ui/menu.tsx';
import { type Command, MENU_NAMES, type MenuName } from './command.ts';
import { describeKeys } from './keys.ts';

export const useCommands = create<{ commands: readonly Command[] }>(() => ({ commands: [] }));

export function allCommands(): readonly Command[] {
  return useCommands.getState().commands;
}

/** Says that `isEnabled` or `isChecked` may answer differently now. Changes of the panes do so already. */
export function commandsChanged(): void {
  useCommands.setState(({ commands }) => ({ commands }));
}

export function isEnabled(command: Command): boolean {
  return command.isEnabled?.() ?? true;
}

export function findCommand(id: string): Command {
  const command = allCommands().find((candidate) => candidate.id === id);
  if (!command) throw new Error(`There is no command ${id}.`);
  return command;
}

export function runCommand(id: string): void {
  const command = findCommand(id);
  if (isEnabled(command)) attempt(command.run);
}

/** The command's first keys, as people read them. */
export function keyHint({ keys }: Command): string | undefined {
  return keys?.[0] && describeKeys(keys[0]);
}

export function menuEntry(command: Command): MenuEntry {
  const { title, run } = command;
  return { title, run, hint: keyHint(command), isDisabled: !isEnabled(command), isChecked: command.isChecked?.() };
}

/** The commands for which `groupOf` gives a number, in groups sorted by it. */
export function groupedCommands(groupOf: (command: Command) => number | undefined): Command[][] {
  const numbers = [...new Set(allCommands().flatMap((command) => groupOf(command) ?? []))].sort((a, b) => a - b);
  return numbers.map((group) => allCommands().filter((command) => groupOf(command) === group));
}

/** Every command in its place. Menus with nothing in them are left out. */
export function commandMenus(): { title: MenuName; groups: Command[][] }[] {
  return MENU_NAMES.map((title) => ({
    title,
    groups: groupedCommands(({ menu: [name, group] }) => (name === title ? group : undefined)),
  })).filter(({ groups }) => groups.length > 0);
}
