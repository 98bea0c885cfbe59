import { beforeUpgrade } from '../../shared/site-protocols.ts';
import { Url } from '../../shared/url.ts';
import { call } from '../bridge.ts';
import { formatCount } from '../format.ts';
import { announce, notify } from '../shell/notices.ts';
import { useSiteStatuses } from '../shell/site-status.ts';
import { confirm } from '../ui/confirm.tsx';
import type { MenuEntry, MenuGroups } from '../ui/menu.tsx';
import { askForText } from '../ui/text-dialog.tsx';
import { describeOrigin } from './addresses.ts';
import { disconnect, lastFolderOn, type Opening, openRecent, openSite } from './open-site.ts';
import { editSite, freeSiteName, newDraft } from './site-editor.tsx';
import { type KnownSite, useSites } from './store.ts';

export function openingMenu(open: (opening: Opening) => unknown): MenuEntry[] {
  return [
    { title: 'Open on the left', run: () => open({ side: 'left' }) },
    { title: 'Open on the right', run: () => open({ side: 'right' }) },
    { title: 'Open in a new tab', run: () => open({ inNewTab: true }) },
  ];
}

function disconnectEntry(origin: string): MenuEntry {
  const state = useSiteStatuses.getState()[origin]?.state;
  return {
    title: 'Disconnect',
    isDisabled: state !== 'connected' && state !== 'connecting',
    run: () => disconnect(origin),
  };
}

async function removeSites(sites: readonly KnownSite[], name: string): Promise<void> {
  const what =
    sites.length === 1
      ? 'The site and its saved password are'
      : `${formatCount(sites.length, 'site')} and their saved passwords are`;
  const message = `${what} removed from Wherry. Nothing changes on any server.`;
  if (!(await confirm({ title: `Remove ${name}?`, message, action: 'Remove', isDestructive: true }))) return;
  await call(
    'sites.remove',
    sites.map(({ id }) => id),
  );
  announce(`Removed ${name}.`);
}

export function siteMenu(site: KnownSite): MenuGroups {
  const copyUrl = async (): Promise<void> => {
    await call('shell.copyText', site.url);
    notify('Copied the URL, without the password.');
  };
  return [
    [...openingMenu((opening) => openSite(site, opening)), disconnectEntry(site.origin)],
    [
      { title: 'Edit…', hint: 'F2', run: () => editSite({ site }) },
      { title: 'Duplicate…', run: () => editSite({ draft: { ...site, name: freeSiteName(site.name, site.folder) } }) },
      { title: 'Copy URL', run: copyUrl },
    ],
    [{ title: 'Remove…', hint: 'Delete', run: () => removeSites([site], site.name) }],
  ];
}

function renameFolder(from: string): Promise<void> {
  return askForText({
    title: 'Rename the folder',
    label: 'Name',
    description: 'A slash puts it inside another folder.',
    text: from,
    action: 'Rename',
    submit: (to) => call('sites.renameFolder', { from, to }),
  });
}

export function folderMenu(folder: string): MenuGroups {
  const inside = useSites.getState().sites.filter((site) => `${site.folder}/`.startsWith(`${folder}/`));
  return [
    [
      { title: 'New site here…', run: () => editSite({ draft: newDraft('', folder) }) },
      {
        title: 'Rename…',
        hint: 'F2',
        run: () => renameFolder(folder),
      },
    ],
    [{ title: 'Remove…', hint: 'Delete', run: () => removeSites(inside, folder) }],
  ];
}

export function saveAsSite(url: string): Promise<void> {
  return editSite({ draft: { ...newDraft(url), name: freeSiteName(new Url(url).host) } });
}

export function recentMenu(origin: string): MenuGroups {
  const forget = async (): Promise<void> => {
    await call('sites.forgetRecent', [origin, beforeUpgrade(origin)]);
    announce(`Removed ${describeOrigin(origin)} from the recent connections.`);
  };
  return [
    [...openingMenu((opening) => openRecent(origin, opening)), disconnectEntry(origin)],
    [{ title: 'Save as a site…', hint: 'F2', run: () => saveAsSite(lastFolderOn(origin)) }],
    [
      { title: 'Remove from recent', hint: 'Delete', run: forget },
      { title: 'Clear recent connections', run: () => call('sites.forgetRecent', [...useSites.getState().recent]) },
    ],
  ];
}
