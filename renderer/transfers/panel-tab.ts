import { create } from 'zustand';
import { useLayout } from '../shell/layout.ts';

export type PanelTab = 'transfers' | 'operations' | 'log' | 'edits' | 'watches';

export const usePanelTab = create<PanelTab>(() => 'transfers');

export function showPanel(tab: PanelTab): void {
  usePanelTab.setState(tab, true);
  useLayout.setState({ showsPanel: true });
}

export function isPanelShowing(tab: PanelTab): boolean {
  return useLayout.getState().showsPanel && usePanelTab.getState() === tab;
}

/** Shows the tab and puts the keyboard on it. */
export function focusPanel(tab: PanelTab): void {
  showPanel(tab);
  requestAnimationFrame(() => document.querySelector<HTMLElement>('.panel-tab[aria-selected="true"]')?.focus());
}
