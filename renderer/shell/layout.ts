import { create } from 'zustand';
import type { SavedWorkspace } from '../../shared/ipc/panes.ts';

export const FIRST_LAYOUT: SavedWorkspace['layout'] = { split: 0.5, panel: 0.3, showsSidebar: true, showsPanel: true };

export const useLayout = create(() => FIRST_LAYOUT);
