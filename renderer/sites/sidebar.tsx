import { Download, FileText, HardDrive, House, Monitor, Plus, Settings } from 'lucide-react';
import { type ReactNode, useMemo } from 'react';
import { Button as AriaButton } from 'react-aria-components';
import { Url } from '../../shared/url.ts';
import { call } from '../bridge.ts';
import { findCommand, keyHint, runCommand } from '../commands/registry.ts';
import { folderKey } from '../pane/places.ts';
import { activeTab, panes } from '../pane/store.ts';
import type { Side } from '../pane/tab.ts';
import { Button, IconButton } from '../ui/button.tsx';
import { describeOrigin, describeUrl } from './addresses.ts';
import { ConnectionMark } from './connection-mark.tsx';
import { folderMenu, openingMenu, recentMenu, siteMenu } from './entry-menus.ts';
import { lastFolderOn, openFolder, openRecent, openSite } from './open-site.ts';
import { unsavedRecent } from './recent.ts';
import { type SidebarEntry, SidebarTree } from './sidebar-tree.tsx';
import { compareNames, type KnownSite, useSites } from './store.ts';
import './sidebar.css';

const PLACE_ICONS = {
  home: House,
  desktop: Monitor,
  documents: FileText,
  downloads: Download,
  drive: HardDrive,
} as const;

function useShown(side: Side, part: (url: string) => string): string {
  return panes[side](() => part(activeTab(side).url ?? ''));
}

function useShownOrigins(): [left: string, right: string] {
  const origin = (url: string): string => new Url(url).origin;
  return [useShown('left', origin), useShown('right', origin)];
}

function Places(): ReactNode {
  const places = useSites((state) => state.places);
  const shown = [useShown('left', String), useShown('right', String)];
  const entries = places.map(({ kind, name, url }): SidebarEntry => {
    const Icon = PLACE_ICONS[kind];
    return {
      id: `${kind} ${url}`,
      name,
      url,
      mark: <Icon size={14} aria-hidden />,
      tooltip: new Url(url).displayText,
      isCurrent: shown.includes(folderKey(url)),
      open: () => openFolder(url),
      menu: () => [openingMenu((opening) => openFolder(url, opening))],
    };
  });
  return entries.length > 0 && <SidebarTree label="Places" entries={entries} />;
}

/** `sites` are all those in and below `folder`. */
function siteEntries(
  sites: readonly KnownSite[],
  folder: string,
  view: { shown: readonly string[]; closed: readonly string[] },
): SidebarEntry[] {
  const prefix = folder && `${folder}/`;
  const deeper = new Map<string, KnownSite[]>();
  for (const site of sites.filter((inside) => inside.folder !== folder)) {
    const [name = ''] = site.folder.slice(prefix.length).split('/');
    deeper.set(name, [...(deeper.get(name) ?? []), site]);
  }
  const folders = [...deeper.keys()].sort(compareNames).map((name): SidebarEntry => {
    const path = prefix + name;
    const isExpanded = !view.closed.includes(path);
    return {
      id: `/${path}`,
      name,
      isExpanded,
      children: isExpanded ? siteEntries(deeper.get(name) ?? [], path, view) : [],
      open: () => call('sites.setFolderOpen', { folder: path, isOpen: !isExpanded }),
      menu: () => folderMenu(path),
    };
  });
  const entryOf = (site: KnownSite): SidebarEntry => ({
    id: site.id,
    name: site.name,
    url: site.url,
    mark: <ConnectionMark origin={site.isInForce ? site.origin : null} />,
    tooltip: [site.name, describeUrl(site.url), site.note].join('\n').trim(),
    isCurrent: site.isInForce && view.shown.includes(site.origin),
    open: () => openSite(site),
    menu: () => siteMenu(site),
  });
  return [...folders, ...sites.filter((site) => site.folder === folder).map(entryOf)];
}

function SavedSites(): ReactNode {
  const sites = useSites((state) => state.sites);
  const closed = useSites((state) => state.closedFolders);
  const [left, right] = useShownOrigins();
  const entries = useMemo(() => siteEntries(sites, '', { shown: [left, right], closed }), [sites, left, right, closed]);
  if (sites.length === 0) return <p className="sidebar-empty">Sites that you save or import appear here.</p>;
  return <SidebarTree label="Sites" entries={entries} />;
}

function Recent(): ReactNode {
  const origins = unsavedRecent(useSites());
  const shown = useShownOrigins();
  if (origins.length === 0) return null;
  const hosts = origins.map((origin) => new Url(origin).host);
  const nameOf = (origin: string): string => {
    const { host } = new Url(origin);
    return hosts.indexOf(host) === hosts.lastIndexOf(host) ? host : describeOrigin(origin);
  };
  const entries = origins.map(
    (origin): SidebarEntry => ({
      id: origin,
      name: nameOf(origin),
      url: lastFolderOn(origin),
      mark: <ConnectionMark origin={origin} />,
      tooltip: describeUrl(origin),
      isCurrent: shown.includes(origin),
      open: () => openRecent(origin),
      menu: () => recentMenu(origin),
    }),
  );
  return (
    <>
      <div className="sidebar-heading">
        <h2>Recent</h2>
      </div>
      <SidebarTree label="Recent connections" entries={entries} />
    </>
  );
}

export function Sidebar(): ReactNode {
  return (
    <nav className="sidebar" aria-label="Places and sites">
      <AriaButton className="sidebar-connect" onPress={() => runCommand('sites.connect')}>
        Connect…
        <kbd aria-hidden>{keyHint(findCommand('sites.connect'))}</kbd>
      </AriaButton>
      <div className="sidebar-lists">
        <div className="sidebar-heading">
          <h2>Places</h2>
        </div>
        <Places />
        <div className="sidebar-heading">
          <h2>Sites</h2>
          <IconButton icon={Plus} label="New site" onPress={() => runCommand('sites.new')} />
        </div>
        <SavedSites />
        <Recent />
      </div>
      <Button variant="quiet" className="sidebar-settings" onPress={() => runCommand('settings.open')}>
        <Settings size={14} aria-hidden />
        Settings
      </Button>
    </nav>
  );
}
