import { chosenRows } from '../pane/selection.ts';
import type { Feature } from '../shell/feature.ts';
import { openDialog } from '../ui/dialog.tsx';
import { PropertiesDialog } from './properties-dialog.tsx';

export const properties: Feature = {
  commands: [
    {
      id: 'file.properties',
      title: 'Properties…',
      keys: ['Alt+Enter'],
      menu: ['File', 6],
      rowMenu: 9,
      isEnabled: () => chosenRows().length > 0,
      run: () => {
        const [first, ...rest] = chosenRows();
        return first && openDialog((close) => <PropertiesDialog rows={[first, ...rest]} onClose={() => close()} />);
      },
    },
  ],
};
