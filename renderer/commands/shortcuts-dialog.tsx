import type { ReactNode } from 'react';
import { Button } from '../ui/button.tsx';
import { Dialog, openDialog } from '../ui/dialog.tsx';
import type { Command } from './command.ts';
import { describeKeys } from './keys.ts';
import { commandMenus } from './registry.ts';

type Shortcut = Pick<Command, 'title' | 'keys'>;

/** What the rows do by themselves, as any tree does. */
const ROW_KEYS: readonly Shortcut[] = [
  { title: 'Move the cursor', keys: ['Up', 'Down', 'Home', 'End'] },
  { title: 'Select a range', keys: ['Shift+Up', 'Shift+Down'] },
  { title: 'Expand or collapse a folder', keys: ['Right', 'Left'] },
  { title: 'Jump to a name', keys: ['A–Z'] },
  { title: 'Context menu', keys: ['Shift+F10', 'ContextMenu'] },
  { title: 'Leave the rows', keys: ['Shift+Tab'] },
];

function Section({ title, shortcuts }: { readonly title: string; readonly shortcuts: readonly Shortcut[] }): ReactNode {
  if (shortcuts.length === 0) return null;
  return (
    <div className="shortcut-section">
      <h3>{title}</h3>
      <dl>
        {shortcuts.map((shortcut) => (
          <div key={shortcut.title}>
            <dt>{shortcut.title}</dt>
            <dd>
              {shortcut.keys?.map((keys) => (
                <kbd key={keys}>{describeKeys(keys)}</kbd>
              ))}
            </dd>
          </div>
        ))}
      </dl>
    </div>
  );
}

export function showShortcuts(): Promise<unknown> {
  return openDialog((close) => (
    <Dialog
      title="Keyboard shortcuts"
      size="large"
      onClose={() => close()}
      footer={<Button onPress={() => close()}>Close</Button>}
    >
      {/* biome-ignore lint/a11y/noNoninteractiveTabindex: the keyboard must be able to scroll it */}
      <section className="shortcuts" aria-label="Shortcuts" tabIndex={0}>
        <div>
          <Section title="Rows" shortcuts={ROW_KEYS} />
          {commandMenus().map(({ title, groups }) => (
            <Section key={title} title={title} shortcuts={groups.flat().filter(({ keys }) => keys)} />
          ))}
        </div>
      </section>
    </Dialog>
  ));
}
