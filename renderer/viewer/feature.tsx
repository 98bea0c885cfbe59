import { cursorFile } from '../editing/cursor-file.ts';
import type { Feature } from '../shell/feature.ts';
import { openDialog } from '../ui/dialog.tsx';
import { ViewerDialog } from './viewer-dialog.tsx';

export const viewer: Feature = {
  commands: [
    {
      id: 'file.view',
      title: 'View',
      keys: ['F3'],
      keyBar: 'View',
      menu: ['File', 1],
      rowMenu: 1,
      isEnabled: () => cursorFile() !== null,
      whyDisabled: () => 'Put the cursor on a file to view it.',
      run: () => {
        const url = cursorFile();
        return url && openDialog((close) => <ViewerDialog first={url} onClose={() => close()} />);
      },
    },
  ],
};
