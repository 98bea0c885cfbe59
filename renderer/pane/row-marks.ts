import type { LucideIcon } from 'lucide-react';
import { create } from 'zustand';
import type { Row, Tab } from './tab.ts';

export interface RowMark {
  readonly label: string;
  readonly tone: 'neutral' | 'info' | 'success' | 'warning' | 'error';
  readonly icon?: LucideIcon;
}

/** Lets a feature label and hide rows. */
export interface RowMarker {
  /** Asked for the rows on screen only. */
  readonly mark: (row: Row, tab: Tab) => RowMark | null;
  readonly hides?: (row: Row, tab: Tab) => boolean;
}

export const useRowMarker = create<{ marker: RowMarker | null }>(() => ({ marker: null }));

/** Call it again whenever the marker's answers change. */
export function setRowMarker(marker: RowMarker | null): void {
  useRowMarker.setState({ marker: marker && { ...marker } });
}
