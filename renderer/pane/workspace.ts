import type { SavedPane, SavedWorkspace } from '../../shared/ipc/panes.ts';
import { Url } from '../../shared/url.ts';
import { call } from '../bridge.ts';
import { useLayout } from '../shell/layout.ts';
import { showError } from '../shell/notices.ts';
import { openArguments } from './navigation.ts';
import { folderKey } from './places.ts';
import { onPanesChange, panes, useWorkspace } from './store.ts';
import { createTab, SIDES, type Side, type Tab } from './tab.ts';

function savedPane(side: Side): SavedPane {
  const { tabs, activeId, columns } = panes[side].getState();
  const activeTab = tabs.findIndex(({ id }) => id === activeId);
  return { tabs: tabs.map(({ url, sort }) => ({ url, sort })), activeTab, columns };
}

function restorePane(side: Side, saved: SavedPane): void {
  const tabs = saved.tabs.map(({ url, sort }) =>
    createTab(side, url && new Url(url).isValid ? folderKey(url) : null, sort),
  );
  const columns = panes[side]
    .getState()
    .columns.map((column) => saved.columns.find(({ name }) => name === column.name) ?? column);
  panes[side].setState({ tabs, columns, activeId: ((tabs[saved.activeTab] ?? tabs[0]) as Tab).id });
}

function keepSaved(): void {
  let saved = '';
  let isDue = false;
  const save = (): void => {
    const { activeSide, showsHidden, visited } = useWorkspace.getState();
    const workspace: SavedWorkspace = {
      left: savedPane('left'),
      right: savedPane('right'),
      layout: useLayout.getState(),
      activeSide,
      showsHidden,
      visited: [...visited],
    };
    const text = JSON.stringify(workspace);
    if (text !== saved) call('pane.saveWorkspace', workspace).catch(showError);
    saved = text;
    isDue = false;
  };
  const saveSoon = (): void => {
    if (!isDue) queueMicrotask(save);
    isDue = true;
  };
  onPanesChange(saveSoon);
  useLayout.subscribe(saveSoon);
  saveSoon();
}

/** Brings back the last run's tabs, and opens the arguments. A first run has the home folder and the connect form. */
export async function startWorkspace(): Promise<void> {
  const { home, workspace, addresses } = await call('pane.start');
  useWorkspace.setState({ home: folderKey(home) });
  if (workspace) {
    const { activeSide, showsHidden, visited, layout } = workspace;
    for (const side of SIDES) restorePane(side, workspace[side]);
    useWorkspace.setState({ activeSide, showsHidden, visited });
    useLayout.setState(layout);
  }
  await openArguments(workspace || addresses.length > 0 ? addresses : [home]);
  keepSaved();
}
