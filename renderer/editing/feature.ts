import type { Command } from '../commands/command.ts';
import { supports } from '../pane/abilities.ts';
import type { Feature } from '../shell/feature.ts';
import { ChangedDialog } from './changed-dialog.tsx';
import { cursorFile } from './cursor-file.ts';
import { followEdits, openFile } from './edits.ts';

function opening(program: 'editor' | 'system'): Omit<Command, 'id' | 'title'> {
  return {
    menu: ['File', 1],
    rowMenu: 1,
    isEnabled: () => supports(cursorFile(), program === 'editor' ? 'put' : 'get'),
    run: () => {
      const url = cursorFile();
      return url && openFile(url, program);
    },
  };
}

function whyNoEdit(): string {
  if (cursorFile() === null) return 'Put the cursor on a file to edit it.';
  return 'This place is read-only. View the file, or copy it to the other pane and edit the copy.';
}

export const editing: Feature = {
  commands: [
    { id: 'file.edit', title: 'Edit', keys: ['F4'], keyBar: 'Edit', whyDisabled: whyNoEdit, ...opening('editor') },
    { id: 'file.open', title: 'Open in its application', ...opening('system') },
  ],
  start: followEdits,
  Dialogs: ChangedDialog,
};
