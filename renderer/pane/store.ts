import { create, type StoreApi, type UseBoundStore } from 'zustand';
import type { SavedPane } from '../../shared/ipc/panes.ts';
import { createTab, SIDES, type Side, type Tab } from './tab.ts';

export interface PaneState {
  readonly tabs: readonly Tab[];
  readonly activeId: number;
  readonly columns: SavedPane['columns'];
  /** The field that is open in place of the breadcrumbs. */
  readonly isEditingAddress: boolean;
}

export interface Workspace {
  readonly activeSide: Side;
  readonly home: string;
  readonly showsHidden: boolean;
  /** Folders that were opened, the latest first. */
  readonly visited: readonly string[];
}

function createPane(side: Side): UseBoundStore<StoreApi<PaneState>> {
  const tab = createTab(side, null);
  return create<PaneState>(() => ({
    tabs: [tab],
    activeId: tab.id,
    columns: [
      { name: 'size', width: 80, visible: true },
      { name: 'modified', width: 172, visible: true },
      { name: 'permissions', width: 100, visible: false },
      { name: 'owner', width: 100, visible: false },
    ],
    isEditingAddress: false,
  }));
}

export const panes: Readonly<Record<Side, UseBoundStore<StoreApi<PaneState>>>> = {
  left: createPane('left'),
  right: createPane('right'),
};

export const useWorkspace = create<Workspace>(() => ({
  activeSide: 'left',
  home: 'file:///',
  showsHidden: false,
  visited: [],
}));

export function activeSide(): Side {
  return useWorkspace.getState().activeSide;
}

export function otherSide(side: Side = activeSide()): Side {
  return side === 'left' ? 'right' : 'left';
}

function shownTab({ tabs, activeId }: PaneState): Tab {
  return tabs.find(({ id }) => id === activeId) as Tab;
}

export function activeTab(side: Side = activeSide()): Tab {
  return shownTab(panes[side].getState());
}

export function otherTab(): Tab {
  return activeTab(otherSide());
}

export function useActiveTab(side: Side): Tab {
  return panes[side](shownTab);
}

export function allTabs(): Tab[] {
  return SIDES.flatMap((side) => panes[side].getState().tabs);
}

/** Does nothing for a tab that has been closed meanwhile. */
export function updateTab({ id }: Pick<Tab, 'id'>, change: Partial<Tab>): void {
  const side = allTabs().find((tab) => tab.id === id)?.side;
  if (!side) return;
  panes[side].setState(({ tabs }) => ({ tabs: tabs.map((tab) => (tab.id === id ? { ...tab, ...change } : tab)) }));
}

/** Returns the function that stops listening. */
export function onPanesChange(listener: () => void): () => void {
  const stops = [panes.left, panes.right, useWorkspace].map((store) => store.subscribe(() => listener()));
  return () => {
    for (const stop of stops) stop();
  };
}
