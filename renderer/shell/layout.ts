import { create } from 'zustand';
import type { SavedWorkspace } from '../../shared/ipc/panes.ts';

export const useLayout = create<SavedWorkspace['layout']>(() => ({
  split: 0.5,
  panel: 0.3,
  showsSidebar: true,
  showsPanel: true,
}));
