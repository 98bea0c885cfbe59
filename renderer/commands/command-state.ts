import { useAbilities } from '../pane/abilities.ts';
import { useListings } from '../pane/listings.ts';
import { panes, useWorkspace } from '../pane/store.ts';
import { useLayout } from '../shell/layout.ts';
import { useNotices } from '../shell/notices.ts';
import { useCommands } from './registry.ts';

const STORES = [useCommands, panes.left, panes.right, useWorkspace, useListings, useAbilities, useLayout, useNotices];

/** Hears of whatever may enable, disable or check a command. Returns the function that stops listening. */
export function onCommandStateChange(listener: () => void): () => void {
  const stops = STORES.map((store) => store.subscribe(() => listener()));
  return () => {
    for (const stop of stops) stop();
  };
}
