import { type ReactNode, useSyncExternalStore } from 'react';
import type { Command } from './command.ts';
import { onCommandStateChange } from './command-state.ts';
import { isEnabled, keyHint, runCommand, useCommands } from './registry.ts';
import './commands.css';

function functionKeyNumber({ keys }: Command): number {
  return Number(/^F(\d+)$/.exec(keys?.[0] ?? '')?.[1] ?? 99);
}

export function KeyBar(): ReactNode {
  const commands = useCommands((state) => state.commands).filter(({ keyBar }) => keyBar);
  return (
    <footer className="key-bar">
      {commands
        .toSorted((first, second) => functionKeyNumber(first) - functionKeyNumber(second))
        .map((command) => (
          <KeyButton key={command.id} command={command} />
        ))}
    </footer>
  );
}

function KeyButton({ command }: { readonly command: Command }): ReactNode {
  const enabled = useSyncExternalStore(onCommandStateChange, () => isEnabled(command));
  return (
    // It leaves the focus in the pane, and has its key in place of a tab stop.
    <button
      type="button"
      tabIndex={-1}
      disabled={!enabled}
      onMouseDown={(event) => event.preventDefault()}
      onClick={() => runCommand(command.id)}
    >
      <kbd>{keyHint(command)}</kbd> {command.keyBar}
    </button>
  );
}
