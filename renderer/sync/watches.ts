import { create } from 'zustand';
import type { WatchSnapshot } from '../../shared/ipc/sync.ts';
import { call, listen } from '../bridge.ts';
import { usePanelTab } from '../transfers/panel-tab.ts';

export const useWatches = create<{ watches: readonly WatchSnapshot[] }>(() => ({ watches: [] }));

export function hasFault({ status }: WatchSnapshot): boolean {
  return status.state !== 'syncing' && status.error !== null;
}

export async function followWatches(): Promise<void> {
  listen('sync.watchesChanged', (watches) => {
    // The panel has this tab only while something is watched.
    if (watches.length === 0 && usePanelTab.getState() === 'watches') usePanelTab.setState('transfers', true);
    useWatches.setState({ watches });
  });
  useWatches.setState({ watches: await call('sync.watches') });
}
