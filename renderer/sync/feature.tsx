import type { ReactNode } from 'react';
import { supports } from '../pane/abilities.ts';
import { activeTab } from '../pane/store.ts';
import type { Tab } from '../pane/tab.ts';
import type { Feature } from '../shell/feature.ts';
import { openDialog } from '../ui/dialog.tsx';
import { followComparison, setComparing, setOnlyDifferences, useComparison } from './comparison.ts';
import { followLink, setLinked, useLink } from './linked-browsing.ts';
import { CompareBar, LinkBar, SearchBar } from './pane-bars.tsx';
import { paneFolders } from './pane-folders.ts';
import { followSavedPlans } from './saved-plans.ts';
import { SearchDialog } from './search-dialog.tsx';
import { openSyncDialog, runSavedPlan } from './sync-dialog.tsx';
import { followWatches } from './watches.ts';
import './sync.css';

const hasFolders = (): boolean => paneFolders() !== null;
const isComparing = (): boolean => useComparison.getState().isOn;
const isLinked = (): boolean => useLink.getState().anchors !== null;

function PaneBar({ tab }: { readonly tab: Tab }): ReactNode {
  return (
    <>
      <LinkBar tab={tab} />
      <CompareBar tab={tab} />
      <SearchBar tab={tab} />
    </>
  );
}

export const sync: Feature = {
  commands: [
    {
      id: 'sync.search',
      title: 'Search…',
      keys: ['Mod+Shift+F', 'Alt+F7'],
      menu: ['Tools', 1],
      folderMenu: 8,
      isEnabled: () => supports(activeTab().url, 'listChildren'),
      run: () => {
        const { url, side } = activeTab();
        return url && openDialog((close) => <SearchDialog root={url} side={side} onClose={() => close()} />);
      },
    },
    {
      id: 'sync.compare',
      title: 'Compare the panes',
      keys: ['Mod+Shift+D', 'Shift+F2'],
      menu: ['Tools', 2],
      isEnabled: () => isComparing() || hasFolders(),
      isChecked: isComparing,
      run: () => setComparing(!isComparing()),
    },
    {
      id: 'sync.onlyDifferences',
      title: 'Show only differences',
      menu: ['Tools', 2],
      isEnabled: hasFolders,
      isChecked: () => useComparison.getState().showsOnlyDifferences,
      run: () => setOnlyDifferences(!useComparison.getState().showsOnlyDifferences),
    },
    {
      id: 'sync.link',
      title: 'Linked browsing',
      keys: ['Mod+Shift+L'],
      menu: ['Tools', 2],
      isEnabled: () => isLinked() || hasFolders(),
      isChecked: isLinked,
      run: () => setLinked(!isLinked()),
    },
    {
      id: 'sync.plan',
      title: 'Synchronise…',
      keys: ['F9', 'Mod+Shift+S'],
      keyBar: 'Sync',
      menu: ['Tools', 3],
      folderMenu: 8,
      isEnabled: hasFolders,
      whyDisabled: () => 'Open a folder in each pane first.',
      run: openSyncDialog,
    },
  ],
  async start() {
    followComparison();
    followLink();
    await Promise.all([followWatches(), followSavedPlans(runSavedPlan)]);
  },
  PaneBar,
};
