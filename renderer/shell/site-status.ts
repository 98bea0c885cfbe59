import { create } from 'zustand';
import type { SiteStatus } from '../../shared/snapshots.ts';
import { listen } from '../bridge.ts';

/** By `Url.origin`, for every site that has been used since the start. */
export const useSiteStatuses = create<Readonly<Record<string, SiteStatus>>>(() => ({}));

export function followSiteStatuses(): void {
  listen('shell.siteStatus', (status) => useSiteStatuses.setState({ [status.origin]: status }));
}
