import { create } from 'zustand';
import { unpackEntries } from '../../shared/entry-batch.ts';
import type { ErrorData } from '../../shared/errors.ts';
import type { SearchQuery } from '../../shared/search-query.ts';
import { call, listen } from '../bridge.ts';
import { nextTicket } from '../pane/listings.ts';
import { showResults } from '../pane/results.ts';
import type { Side } from '../pane/tab.ts';
import { showError } from '../shell/notices.ts';
import { endOf } from './streamed.ts';

export interface Search {
  readonly ticket: number;
  readonly state: 'running' | 'stopped' | 'done' | 'failed';
  readonly folderCount: number;
  readonly unreadCount: number;
  readonly firstError: ErrorData | null;
}

/** By the id of the tab that shows the results. */
export const useSearches = create<Readonly<Record<number, Search | undefined>>>(() => ({}));

export function stopSearch({ ticket }: Pick<Search, 'ticket'>): void {
  call('sync.cancel', ticket).catch(showError);
}

export async function startSearch(side: Side, root: string, query: SearchQuery, title: string): Promise<void> {
  const ticket = nextTicket();
  const onClose = (): void => {
    stopSearch({ ticket });
    useSearches.setState({ [results.tabId]: undefined });
  };
  const results = showResults(side, { title, root, onClose });
  const change = (how: (search: Search) => Partial<Search>): void =>
    useSearches.setState(({ [results.tabId]: search }) => ({
      [results.tabId]: search && { ...search, ...how(search) },
    }));
  useSearches.setState({
    [results.tabId]: { ticket, state: 'running', folderCount: 0, unreadCount: 0, firstError: null },
  });
  const stops = [
    listen(
      'sync.progress',
      (progress) => progress.ticket === ticket && change(() => ({ folderCount: progress.count })),
    ),
    listen('sync.found', (found) => {
      for (const { folder, batch, error } of found.ticket === ticket ? found.items : []) {
        results.add(folder, unpackEntries(batch));
        if (error)
          change(({ unreadCount, firstError }) => ({ unreadCount: unreadCount + 1, firstError: firstError ?? error }));
      }
    }),
  ];
  const error = await endOf(ticket, call('sync.search', { ticket, root, query }));
  for (const stop of stops) stop();
  const state = !error ? 'done' : error.code === 'stopped' ? 'stopped' : 'failed';
  change(() => ({ state }));
  results.finish(state === 'failed' ? error : null);
}
