import { call, listen } from '../bridge.ts';
import type { Command } from '../commands/command.ts';
import { followKeys } from '../commands/keyboard.ts';
import { followNativeMenu } from '../commands/native-menu.ts';
import { showPalette } from '../commands/palette.tsx';
import { showShortcuts } from '../commands/shortcuts-dialog.tsx';
import { Button } from '../ui/button.tsx';
import { Dialog, openDialog } from '../ui/dialog.tsx';
import type { Feature } from './feature.ts';
import { useLayout } from './layout.ts';
import { dismissAllNotices, hasNotices, notify } from './notices.ts';
import { followQuestions } from './questions.ts';
import { followSiteStatuses } from './site-status.ts';

function toggle(part: 'showsSidebar' | 'showsPanel', title: string, keys: string): Command {
  return {
    id: `view.${part}`,
    title,
    keys: [keys],
    menu: ['View', 5],
    isChecked: () => useLayout.getState()[part],
    run: () => useLayout.setState((layout) => ({ [part]: !layout[part] })),
  };
}

function zoom(direction: 'in' | 'out' | 'reset', title: string, keys: readonly string[]): Command {
  return { id: `view.zoom.${direction}`, title, keys, menu: ['View', 6], run: () => call('shell.zoom', direction) };
}

async function showAbout(): Promise<void> {
  const { version, electron } = await call('shell.about');
  await openDialog((close) => (
    <Dialog
      title={`Wherry ${version}`}
      onClose={() => close()}
      footer={
        <Button autoFocus onPress={() => close()}>
          Close
        </Button>
      }
    >
      <p>A two-pane file manager for local, FTP, FTPS, SFTP, HTTP and WebDAV URLs.</p>
      <p className="muted selectable">MIT licence. Running on Electron {electron}.</p>
    </Dialog>
  ));
}

export const shellFeature: Feature = {
  commands: [
    toggle('showsSidebar', 'Show the sidebar', 'Mod+B'),
    toggle('showsPanel', 'Show the bottom panel', 'Mod+J'),
    zoom('in', 'Zoom in', ['Mod+Plus', 'Mod+=']),
    zoom('out', 'Zoom out', ['Mod+-']),
    zoom('reset', 'Actual size', ['Mod+0']),
    {
      id: 'view.dismissNotices',
      title: 'Dismiss notices',
      keys: ['Shift+Escape'],
      menu: ['View', 7],
      isEnabled: hasNotices,
      run: dismissAllNotices,
    },
    {
      id: 'help.palette',
      title: 'Commands…',
      keys: ['Mod+P'],
      keyBar: 'Commands',
      menu: ['Help', 1],
      run: showPalette,
    },
    { id: 'help.shortcuts', title: 'Keyboard shortcuts', keys: ['F1'], menu: ['Help', 1], run: showShortcuts },
    { id: 'help.about', title: 'About Wherry', menu: ['Help', 2], run: showAbout },
    { id: 'shell.quit', title: 'Quit', keys: ['Mod+Q'], menu: ['File', 99], run: () => call('shell.quit') },
  ],
  start(): void {
    listen('shell.notice', ({ text, tone }) => notify(text, { tone }));
    followQuestions();
    followSiteStatuses();
    followKeys();
    followNativeMenu();
  },
};
