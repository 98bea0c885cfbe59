import { create } from 'zustand';
import type { ListedSite, Place, SitesState } from '../../shared/ipc/sites.ts';
import { Url } from '../../shared/url.ts';
import { call, listen } from '../bridge.ts';
import { useSettings } from '../settings/store.ts';
import { showError } from '../shell/notices.ts';
import { askToUnlock } from './unlock-dialog.tsx';

export interface KnownSite extends ListedSite {
  readonly origin: string;
}

interface SitesStore extends Omit<SitesState, 'sites'> {
  /** Sorted by name. */
  readonly sites: readonly KnownSite[];
  readonly places: readonly Place[];
}

export const useSites = create<SitesStore>(() => ({ sites: [], closedFolders: [], recent: [], held: [], places: [] }));

export const compareNames: (first: string, second: string) => number = new Intl.Collator(undefined, { numeric: true })
  .compare;

/** The saved site whose settings hold for `url`. */
export function siteAt(url: string | null, { sites }: SitesStore = useSites.getState()): KnownSite | undefined {
  const origin = url === null ? null : new Url(url).origin;
  return sites.find((site) => site.origin === origin && site.isInForce);
}

function take(state: SitesState): void {
  const sites = state.sites.map((site) => ({ ...site, origin: new Url(site.url).origin }));
  useSites.setState({ ...state, sites: sites.sort((first, second) => compareNames(first.name, second.name)) });
}

export async function followSites(): Promise<void> {
  listen('sites.changed', take);
  listen('secrets.locked', askToUnlock);
  const findPlaces = (): Promise<void> =>
    call('sites.places').then((places) => useSites.setState({ places }), showError);
  // A drive may have been plugged in meanwhile.
  window.addEventListener('focus', findPlaces);
  void findPlaces();
  const { state, settings, isLocked } = await call('sites.start');
  take(state);
  useSettings.setState(settings);
  if (isLocked) askToUnlock();
}
