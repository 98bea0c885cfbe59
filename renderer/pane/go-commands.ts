import { opensAsFolder } from '../../shared/url-info.ts';
import { isMac } from '../bridge.ts';
import type { Command } from '../commands/command.ts';
import { runCommand } from '../commands/registry.ts';
import { refreshFolder } from './listings.ts';
import {
  canGoBack,
  canGoUp,
  closeTab,
  editAddress,
  focusPane,
  goBack,
  goForward,
  goUp,
  navigate,
  openTab,
  reveal,
  stepTab,
  swapPanes,
} from './navigation.ts';
import { upgrade, upgradedUrl } from './security.tsx';
import { cursorRow } from './selection.ts';
import { activeSide, activeTab, otherSide, panes, useWorkspace } from './store.ts';
import { rowUrl } from './tab.ts';
import { treeOf } from './tree.ts';

const ARROW_MODIFIER = isMac ? 'Mod' : 'Alt';

function cursorFolder(): string | null {
  const row = cursorRow();
  return row && opensAsFolder(row.info) ? rowUrl(row) : null;
}

/** With no rows, Enter does what the pane's message offers. */
function open(): void {
  const tab = activeTab();
  const folder = cursorFolder();
  if (folder !== null) navigate(tab.side, folder);
  else if (cursorRow()) runCommand('file.open');
  else if (tab.badAddress) editAddress(tab.side);
  else if (tab.url !== null) refreshFolder(tab.url);
}

function tabStep(step: 1 | -1): Pick<Command, 'menu' | 'isEnabled' | 'run'> {
  return {
    menu: ['Go', 4],
    isEnabled: () => panes[activeSide()].getState().tabs.length > 1,
    run: () => {
      stepTab(activeSide(), step);
      focusPane();
    },
  };
}

export const GO_COMMANDS: readonly Command[] = [
  {
    id: 'pane.open',
    title: 'Open',
    keys: ['Enter', `${ARROW_MODIFIER}+Down`],
    scope: 'rows',
    menu: ['File', 1],
    rowMenu: 1,
    isEnabled: () =>
      cursorRow() !== null || activeTab().badAddress !== null || treeOf(activeTab()).listing.error !== null,
    run: open,
  },
  {
    id: 'pane.openInTab',
    title: 'Open in a new tab',
    keys: ['Mod+Enter'],
    scope: 'rows',
    menu: ['File', 1],
    rowMenu: 1,
    isOccasional: true,
    isEnabled: () => cursorFolder() !== null,
    run: () => openTab(activeSide(), cursorFolder()),
  },
  {
    id: 'tab.new',
    title: 'New tab',
    keys: ['Mod+T'],
    menu: ['File', 0],
    run: () => openTab(activeSide(), activeTab().url),
  },
  { id: 'tab.close', title: 'Close tab', keys: ['Mod+W'], menu: ['File', 0], run: () => closeTab(activeTab()) },
  {
    id: 'go.back',
    title: 'Back',
    keys: [`${ARROW_MODIFIER}+Left`],
    menu: ['Go', 1],
    isEnabled: () => canGoBack(activeTab()),
    run: () => goBack(activeTab()),
  },
  {
    id: 'go.forward',
    title: 'Forward',
    keys: [`${ARROW_MODIFIER}+Right`],
    menu: ['Go', 1],
    isEnabled: () => activeTab().forward.length > 0,
    run: () => goForward(activeTab()),
  },
  {
    id: 'go.up',
    title: 'Up',
    keys: [`${ARROW_MODIFIER}+Up`, 'Backspace'],
    scope: 'rows',
    menu: ['Go', 1],
    isEnabled: () => canGoUp(activeTab()),
    run: () => goUp(activeTab()),
  },
  {
    id: 'go.address',
    title: 'Go to an address…',
    keys: ['Mod+L'],
    menu: ['Go', 2],
    run: () => editAddress(activeSide()),
  },
  {
    id: 'go.home',
    title: 'Home folder',
    keys: ['Alt+Home'],
    menu: ['Go', 2],
    run: () => navigate(activeSide(), useWorkspace.getState().home),
  },
  {
    id: 'go.reveal',
    title: 'Show in its folder',
    menu: ['Go', 2],
    rowMenu: 1,
    isOccasional: true,
    isEnabled: () => {
      const row = cursorRow();
      return row !== null && (activeTab().results !== null || row.folder !== activeTab().url);
    },
    run: () => {
      const row = cursorRow();
      if (row) reveal(rowUrl(row));
    },
  },
  {
    id: 'go.encrypted',
    title: 'Use encryption',
    menu: ['Go', 2],
    isEnabled: () => upgradedUrl(activeTab()) !== null,
    run: () => upgrade(activeTab()),
  },
  {
    id: 'go.otherPane',
    title: 'Other pane',
    keys: ['Tab'],
    scope: 'rows',
    menu: ['Go', 3],
    run: () => focusPane(otherSide()),
  },
  { id: 'go.swap', title: 'Swap panes', keys: ['Mod+U'], menu: ['Go', 3], run: swapPanes },
  {
    id: 'go.sameFolder',
    title: 'Show this folder in the other pane',
    keys: ['Mod+Shift+U'],
    menu: ['Go', 3],
    isEnabled: () => activeTab().url !== null,
    run: () => navigate(otherSide(), activeTab().url as string),
  },
  { id: 'tab.next', title: 'Next tab', keys: ['Ctrl+Tab', 'Mod+PageDown'], ...tabStep(1) },
  { id: 'tab.previous', title: 'Previous tab', keys: ['Ctrl+Shift+Tab', 'Mod+PageUp'], ...tabStep(-1) },
];
