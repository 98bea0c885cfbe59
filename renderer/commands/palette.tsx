import { type ReactNode, useState } from 'react';
import { Dialog, openDialog } from '../ui/dialog.tsx';
import { runAfterOverlay } from '../ui/menu.tsx';
import { SuggestionField } from '../ui/suggestion-field.tsx';
import type { Command } from './command.ts';
import { commandMenus, isEnabled, keyHint, runCommand } from './registry.ts';

/** Those that hold every typed word, with the titles that start so first. */
function matching(commands: readonly Command[], typed: string): Command[] {
  const text = typed.trim().toLowerCase();
  const words = text.split(/\s+/);
  const rank = (command: Command): number => {
    const title = command.title.toLowerCase().replace('…', '');
    return title === text ? 0 : title.startsWith(text) ? 1 : 2;
  };
  return commands
    .filter(({ title, menu }) => words.every((word) => `${menu[0]} ${title}`.toLowerCase().includes(word)))
    .sort((first, second) => rank(first) - rank(second));
}

interface PaletteProps {
  readonly commands: readonly Command[];
  readonly onClose: (id?: string) => void;
}

function Palette({ commands, onClose }: PaletteProps): ReactNode {
  const [typed, setTyped] = useState('');
  const suggestions = matching(commands, typed).map((command) => ({
    value: command.id,
    text: command.title,
    note: command.menu[0],
    hint: keyHint(command),
  }));
  return (
    <Dialog title="Commands" size="medium" className="palette" onClose={() => onClose()}>
      <SuggestionField
        label="Command"
        placeholder="Type a command"
        text={typed}
        suggestions={suggestions}
        choosesFirst
        onType={setTyped}
        onEnter={(id) => id && onClose(id)}
      />
      {suggestions.length === 0 && (
        <p className="muted" role="status">
          No command that can run now has this name.
        </p>
      )}
    </Dialog>
  );
}

export async function showPalette(): Promise<void> {
  const opener = document.activeElement;
  const commands = commandMenus()
    .flatMap(({ groups }) => groups.flat())
    .filter((command) => command.id !== 'help.palette' && isEnabled(command));
  const id = await openDialog<string>((close) => <Palette commands={commands} onClose={close} />);
  if (id) runAfterOverlay(opener, () => runCommand(id));
}
