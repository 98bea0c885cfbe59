import { WherryError } from '../../shared/errors.ts';
import type { SavedSite } from '../../shared/saved-site.ts';
import type { JobSnapshot } from '../../shared/snapshots.ts';
import { Url } from '../../shared/url.ts';
import { call } from '../bridge.ts';
import { closeTab, focusPane, navigate, openTab } from '../pane/navigation.ts';
import { activeSide, activeTab, allTabs, otherSide, useWorkspace } from '../pane/store.ts';
import type { Side } from '../pane/tab.ts';
import { announce } from '../shell/notices.ts';
import { useJobs } from '../transfers/jobs.ts';

export interface Opening {
  readonly side?: Side;
  readonly inNewTab?: boolean;
}

/** The pane with the connect form, or else the one that shows a server, so that the local folder stays in view. */
export function sideForServer(): Side {
  const sides = [activeSide(), otherSide()];
  const isRemote = (side: Side): boolean => !new Url(activeTab(side).url ?? '').isLocalFile;
  return sides.find((side) => activeTab(side).url === null) ?? sides.find(isRemote) ?? activeSide();
}

export function openFolder(url: string, { side = activeSide(), inNewTab }: Opening = {}): void {
  if (inNewTab) openTab(side, url);
  else navigate(side, url);
  focusPane(side);
}

export async function openSite(site: SavedSite, { side = sideForServer(), inNewTab }: Opening = {}): Promise<void> {
  const localFolder = await call('sites.open', site.id);
  if (localFolder) openFolder(localFolder, { side: otherSide(side), inNewTab });
  openFolder(site.url, { side, inNewTab });
}

/** Where the user last was on a server. Its root may not be open to them. */
export function lastFolderOn(origin: string): string {
  return useWorkspace.getState().visited.find((url) => url.startsWith(`${origin}/`)) ?? origin;
}

export function openRecent(origin: string, { side = sideForServer(), inNewTab }: Opening = {}): void {
  openFolder(lastFolderOn(origin), { side, inNewTab });
}

export function showConnectForm(): void {
  const side = sideForServer();
  if (activeTab(side).url === null) focusPane(side);
  else openTab(side, null);
}

/** Closes the server's tabs too, or they would connect again when they next refresh. */
export async function disconnect(origin: string): Promise<void> {
  const isOnIt = (url: string | null): boolean => url !== null && new Url(url).origin === origin;
  const isWorking = ({ state, source, target }: JobSnapshot): boolean =>
    ['waiting', 'running', 'asking', 'retrying'].includes(state) && (isOnIt(source) || isOnIt(target));
  if (useJobs.getState().jobs.some(isWorking)) {
    throw new WherryError('failed', {
      message: 'Transfers are using this server. Pause or stop them, and then disconnect.',
    });
  }
  for (const tab of allTabs()) if (isOnIt(tab.url)) closeTab(tab);
  await call('sites.disconnect', origin);
  announce(`Disconnected from ${new Url(origin).host}.`);
}
