import { makeFolders, statIfPresent } from '../../../engine/operations/folders.ts';
import { opensAsFolder } from '../../../shared/url-info.ts';
import type { Feature, Shell } from '../feature.ts';
import type { Transfers } from '../transfers/feature.ts';
import { serveComparing, serveSearching } from './looking.ts';
import { servePlans } from './plans.ts';
import { serveSavedPlans } from './saved-plans.ts';
import { Tickets } from './tickets.ts';
import { Watches } from './watches.ts';

/** Comparing, searching, plans and watches. */
export function createSync(shell: Shell, transfers: Transfers): Feature {
  const tickets = new Tickets();
  let started: Watches | null = null;
  return {
    start(session) {
      const { handle, window } = shell;
      const watches = new Watches(shell, session, transfers.queue());
      started = watches;
      serveComparing(shell, session, tickets);
      serveSearching(shell, session, tickets);
      servePlans(shell, session, tickets, transfers.queue());
      serveSavedPlans(shell);
      handle('sync.cancel', (ticket) => tickets.cancel(ticket));
      handle('sync.isFolder', async (url) => {
        const found = await statIfPresent(session, url, { follow: true, lane: 'browse' });
        return found !== null && opensAsFolder(found);
      });
      handle('sync.makeFolders', (url) => makeFolders(session, url, { lane: 'browse' }));
      handle('sync.watches', () => watches.snapshots());
      handle('sync.watch', ({ source, target, settings }) => watches.add(source, target, settings));
      handle('sync.unwatch', (id) => watches.remove(id));
      window.webContents.on('did-navigate', () => tickets.cancelAll());
      transfers.askBeforeQuitting(() =>
        watches.snapshots().some(({ status }) => status.state === 'retrying')
          ? 'A watched folder has changes that have not been sent. Watching ends when Wherry quits.'
          : null,
      );
    },
    close() {
      tickets.cancelAll();
      started?.close();
    },
  };
}
