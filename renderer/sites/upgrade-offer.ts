import { beforeUpgrade } from '../../shared/site-protocols.ts';
import type { SiteStatus } from '../../shared/snapshots.ts';
import { Url } from '../../shared/url.ts';
import { call } from '../bridge.ts';
import { notify } from '../shell/notices.ts';
import { siteAt } from './store.ts';

const offered = new Set<string>();

/** When a site that is saved as plain FTP has been reached over TLS, offers to save it that way. */
export function offerUpgrade({ origin, state }: SiteStatus): void {
  const from = beforeUpgrade(origin);
  if (state !== 'connected' || from === origin || siteAt(origin) || !siteAt(from) || offered.has(origin)) return;
  offered.add(origin);
  const run = async (): Promise<void> => {
    const site = siteAt(from);
    if (!site) return;
    const url = Object.assign(new Url(site.url), { protocol: new Url(origin).protocol }).safeHref;
    await call('sites.save', { id: site.id, draft: { ...site, url }, password: site.hasPassword ? { from } : null });
  };
  notify(`${siteAt(from)?.name} works with encryption, but is saved without it.`, {
    action: { label: 'Always encrypt', run },
  });
}
