import type { ReactNode } from 'react';
import type { Tab } from '../pane/tab.ts';

/** Fills a tab that has no folder yet. */
export function ConnectForm(_props: { readonly tab: Tab }): ReactNode {
  return null;
}
