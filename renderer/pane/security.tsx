import { Lock, LockOpen, ShieldCheck, X } from 'lucide-react';
import type { ReactNode } from 'react';
import { create } from 'zustand';
import type { SiteStatus } from '../../shared/snapshots.ts';
import { Url } from '../../shared/url.ts';
import { useSiteStatuses } from '../shell/site-status.ts';
import { Button, IconButton } from '../ui/button.tsx';
import { focusPane, navigate } from './navigation.ts';
import type { Tab } from './tab.ts';

/** The origins whose offer of encryption the user has turned down in this run. */
const useDeclined = create<Readonly<Record<string, true>>>(() => ({}));

export function useSiteStatus(url: string | null): SiteStatus | undefined {
  const site = new Url(url ?? undefined);
  return useSiteStatuses((statuses) => (site.isValid && !site.isLocalFile ? statuses[site.origin] : undefined));
}

/** Says what a connection has shown, and nothing before one has. */
export function SecurityMark({ url }: { readonly url: string }): ReactNode {
  const encrypted = useSiteStatus(url)?.encrypted ?? null;
  if (encrypted === null) return null;
  const Icon = encrypted ? Lock : LockOpen;
  const title = encrypted
    ? 'Encrypted: others on the network cannot read this connection.'
    : 'Not encrypted: others on the network can read passwords and files.';
  return (
    <span className="security-mark" data-encrypted={encrypted} title={title}>
      <Icon size={12} aria-hidden />
      <span>{encrypted ? 'Encrypted' : 'Not encrypted'}</span>
    </span>
  );
}

/** The tab's folder under the protocol with which its server offers encryption. */
export function upgradedUrl({ url }: Tab): string | null {
  const folder = new Url(url ?? undefined);
  const protocol = useSiteStatuses.getState()[folder.origin]?.upgrade;
  return protocol ? Object.assign(folder, { protocol }).safeHref : null;
}

export function upgrade(tab: Tab): void {
  const url = upgradedUrl(tab);
  if (url) navigate(tab.side, url);
  focusPane(tab.side);
}

export function UpgradeOffer({ tab }: { readonly tab: Tab }): ReactNode {
  const status = useSiteStatus(tab.url);
  const declined = useDeclined();
  if (!status?.upgrade || declined[status.origin] || tab.badAddress) return null;
  return (
    <div className="pane-bar" role="status">
      <ShieldCheck size={15} aria-hidden />
      <p>This server can encrypt the connection.</p>
      <Button size="small" onPress={() => upgrade(tab)}>
        Use encryption
      </Button>
      <IconButton icon={X} label="Not now" onPress={() => useDeclined.setState({ [status.origin]: true })} />
    </div>
  );
}
