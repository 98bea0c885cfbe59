import type { ComponentType } from 'react';
import type { Command } from '../commands/command.ts';
import type { Tab } from '../pane/tab.ts';

/** A feature's part in the page. */
export interface Feature {
  readonly commands: readonly Command[];
  /** Runs once, before the first render and before any event comes. The place to `listen`. */
  readonly start?: () => void | Promise<void>;
  /** Always mounted: for dialogs that follow a store. */
  readonly Dialogs?: ComponentType;
  /** Drawn above each pane's rows. */
  readonly PaneBar?: ComponentType<{ readonly tab: Tab }>;
}
