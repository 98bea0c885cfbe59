import { dialog, nativeTheme } from 'electron';
import type { Session } from '../../../engine/operations/session.ts';
import { absoluteUrl, localPath } from '../../../engine/protocols/file/local-path.ts';
import { resolveSiteAddress } from '../../../engine/sites/site-address.ts';
import { configFolder } from '../../../engine/storage/config-folder.ts';
import type { SitesState } from '../../../shared/ipc/sites.ts';
import { Url } from '../../../shared/url.ts';
import type { Feature, Shell } from '../feature.ts';
import { findPlaces, isPresent } from './places.ts';
import { settings } from './settings.ts';
import { SiteKeeper } from './site-keeper.ts';
import { systemKeyStore } from './system-key-store.ts';

function stateOf({ sites, recent, logins }: SiteKeeper): SitesState {
  const listed = sites.value.sites.map((site) => {
    const { origin } = new Url(site.url);
    return { ...site, hasPassword: logins.has(origin), isInForce: sites.at(origin)?.id === site.id };
  });
  return {
    sites: listed,
    closedFolders: sites.value.closedFolders,
    recent: recent.value.origins,
    held: logins.heldOrigins,
  };
}

/** Makes the engine look up a site's login and settings again. */
function refresh(session: Session, url: Url): void {
  if (session.supportedOperations(url).length > 0) session.site(new Url(url.origin)).forget();
}

function serveSites({ handle, send, events, notify }: Shell, keeper: SiteKeeper, session: Session): void {
  const { sites, recent, logins, vault } = keeper;
  const publish = (): void => send('sites.changed', stateOf(keeper));
  sites.on('change', publish);
  recent.on('change', publish);
  logins.on('change', publish);
  events.on('status', ({ origin, state }) => {
    const url = new Url(origin);
    if (state === 'connected' && url.hasHost && !url.isLocalFile) recent.add(origin).catch(keeper.report);
  });
  const open = async (id: string): Promise<string | null> => {
    const site = sites.get(id);
    const url = new Url(site.url);
    if (sites.at(url.origin) !== site) refresh(session, url);
    await keeper.open(site);
    publish();
    const local = site.localFolder ? absoluteUrl(site.localFolder) : null;
    if (!local?.isLocalFile || (await isPresent(localPath(local)))) return local?.safeHref ?? null;
    notify(`The local start folder of ${site.name}, ${site.localFolder}, is not there.`, 'info');
    return null;
  };
  let test = new AbortController();

  handle('sites.start', () => ({ state: stateOf(keeper), settings: settings.value, isLocked: vault.prompt.isOpen }));
  handle('sites.places', findPlaces);
  handle('sites.save', async (edited) => {
    const site = await keeper.save(edited);
    refresh(session, new Url(site.url));
    publish();
    return site;
  });
  handle('sites.test', (edited) => {
    test.abort();
    test = new AbortController();
    return keeper.test(edited, test.signal, (entry) => events.emit('log', entry));
  });
  handle('sites.stopTest', () => test.abort());
  handle('sites.remove', (ids) => keeper.remove(ids));
  handle('sites.renameFolder', ({ from, to }) => sites.renameFolder(from, to));
  handle('sites.setFolderOpen', ({ folder, isOpen }) => sites.setFolderOpen(folder, isOpen));
  handle('sites.open', open);
  handle('sites.resolve', async (address) => {
    const { site, url } = resolveSiteAddress((await sites.load()).sites, address);
    await open(site.id);
    return url.safeHref;
  });
  handle('sites.holdPassword', (url) => {
    logins.hold(url, { user: url.user, password: url.password });
    refresh(session, url);
  });
  handle('sites.disconnect', async (url) => {
    await session.disconnect(url);
    logins.release(url);
    refresh(session, url);
  });
  handle('sites.forgetRecent', (origins) => recent.forget(origins));
}

function serveImport({ handle, window }: Shell, keeper: SiteKeeper): void {
  const importer = (): Promise<typeof import('../../../engine/sites/import/import-sites.ts')> =>
    import('../../../engine/sites/import/import-sites.ts');
  handle('sites.choosePath', async ({ title, isFolder }) => {
    const kind = isFolder ? 'openDirectory' : 'openFile';
    const { filePaths } = await dialog.showOpenDialog(window, { title, properties: [kind, 'showHiddenFiles'] });
    return filePaths[0] ?? null;
  });
  handle('sites.offers', async () => (await importer()).findOffers(keeper.sites.value.sites));
  handle('sites.import', async ({ path, charset }) => {
    const { report, logins } = await (await importer()).importSites(
      keeper.sites,
      localPath(absoluteUrl(path)).toString(),
      charset,
    );
    await keeper.logins.save(new Map([...logins].filter(([origin]) => !keeper.logins.has(origin))));
    return report;
  });
}

function serveSecrets({ handle, send, notify, events }: Shell, keeper: SiteKeeper, session: Session): void {
  const { vault, logins, trusted } = keeper;
  const explainUnsaved = async (): Promise<void> => {
    const protection = await vault.protection();
    if (protection === 'none') send('secrets.unprotected', null);
    else if (protection !== 'memory') notify('The saved passwords are locked, so this one lasts only until you quit.');
  };
  logins.on('unsaved', () => explainUnsaved().catch(keeper.report));
  handle('secrets.describe', async () => {
    await vault.load();
    const [protection, hasSystemStore] = await Promise.all([vault.protection(), systemKeyStore.isAvailable()]);
    return { protection, hasSystemStore, origins: vault.origins };
  });
  vault.prompt.on('open', () => send('secrets.locked', null));
  handle('secrets.unlock', (password) => vault.prompt.answer(password));
  handle('secrets.protect', (choice) => logins.protect(choice));
  handle('secrets.forget', async (origin) => {
    await keeper.forgetPassword(origin);
    refresh(session, new Url(origin));
  });
  handle('trust.list', () => trusted.list());
  const used = new Set<string>();
  events.on('status', ({ origin }) => used.add(origin));
  handle('trust.remove', async (peer) => {
    await trusted.remove(peer);
    for (const url of [...used].map((origin) => new Url(origin))) if (url.host === peer.host) refresh(session, url);
  });
}

export function createSites(shell: Shell): Feature {
  const keeper = new SiteKeeper({ folder: configFolder(), onNotice: shell.notify }, shell.prompter, systemKeyStore);
  settings.follow(keeper.settings);
  settings.on('change', (value) => {
    nativeTheme.themeSource = value.theme;
    shell.send('settings.changed', value);
  });
  shell.handle('settings.change', (change) => keeper.changeSettings(change));
  return {
    siteHost: keeper.siteHost,
    start: async (session) => {
      await keeper.load();
      serveSites(shell, keeper, session);
      serveImport(shell, keeper);
      serveSecrets(shell, keeper, session);
      // The command line may have imported sites meanwhile.
      shell.window.on('focus', () => keeper.sites.load().catch(keeper.report));
      // The page cannot answer for the master password before this has returned.
      if (keeper.vault.value.lock?.kind === 'master') keeper.unlockProxies([]).catch(keeper.report);
      else await keeper.unlockProxies();
    },
    close: () => keeper.quirks.flush(),
  };
}
