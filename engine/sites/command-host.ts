import { WherryError } from '../../shared/errors.ts';
import type { Prompter } from '../../shared/questions.ts';
import type { SavedSite } from '../../shared/saved-site.ts';
import { proxyUrl, SITE_PROTOCOLS } from '../../shared/site-protocols.ts';
import type { Url } from '../../shared/url.ts';
import type { SiteHost } from '../protocols/site.ts';
import type { Login } from '../protocols/site-login.ts';
import { configFolder } from '../storage/config-folder.ts';
import type { StorePlace } from './cached-file.ts';
import { askMasterPassword } from './master-password.ts';
import { findNetrcLogin } from './netrc.ts';
import { SavedSites } from './saved-sites.ts';
import { LearntQuirks, TrustedPeers } from './server-records.ts';
import { settingsFile } from './settings-file.ts';
import { resolveSiteAddress } from './site-address.ts';
import { optionsOf } from './site-settings.ts';
import type { Vault } from './vault.ts';

export interface CommandHostOptions {
  readonly onNotice: StorePlace['onNotice'];
  /** Asked for the master password. */
  readonly prompter?: Prompter;
}

export interface CommandHost {
  readonly siteHost: Required<Pick<SiteHost, 'optionsFor' | 'findLogin' | 'trustStore' | 'quirkStore'>>;
  /** The URL of `@name/path`. From then on, that site's settings and saved password are used. */
  readonly resolve: (address: string) => Promise<Url>;
  /** Waits for what is being written. */
  readonly close: () => Promise<void>;
}

/** The master password comes from `WHERRY_MASTER_PASSWORD`, or else from the user. */
export async function openCommandVault({ onNotice, prompter }: CommandHostOptions): Promise<Vault> {
  const { Vault } = await import('./vault.ts');
  const given = process.env.WHERRY_MASTER_PASSWORD;
  const ask = async (wasWrong: boolean): Promise<string | null> => {
    if (!given) return askMasterPassword(prompter, wasWrong);
    if (!wasWrong) return given;
    throw new WherryError('permissionDenied', { message: 'WHERRY_MASTER_PASSWORD is not the master password.' });
  };
  return new Vault({ folder: configFolder(), onNotice }, { askMasterPassword: ask });
}

/** A login without a user is anonymous, and gets no password, except where ssh's configuration supplies the user. */
function environmentLogin(site: Url, user: string): Login | null {
  const password = process.env.WHERRY_PASSWORD;
  return password && (user !== '' || SITE_PROTOCOLS.get(site.protocol)?.family === 'ssh') ? { user, password } : null;
}

/** What the command line takes from the stored files. Each is read only when it is needed. */
export async function openCommandHost(options: CommandHostOptions): Promise<CommandHost> {
  const place = { folder: configFolder(), onNotice: options.onNotice };
  const quirkStore = new LearntQuirks(place);
  const [settings] = await Promise.all([settingsFile(place).load(), quirkStore.load()]);
  const named = new Map<string, SavedSite>();
  const proxyLogins = new Map<string, Login>();
  let vault: Promise<Vault> | undefined;

  const savedLogin = async (origin: string): Promise<Login | null> => {
    vault ??= openCommandVault(options);
    const opened = await vault;
    const login = await opened.find(origin);
    if (login || !opened.origins.includes(origin)) return login;
    const advice =
      (await opened.protection()) === 'system'
        ? 'Only the window can read the system’s key store; with a master password the command line can read it too.'
        : 'Give the master password at the prompt, or in WHERRY_MASTER_PASSWORD.';
    options.onNotice(`The saved password of ${origin} is locked. ${advice}`);
    return null;
  };
  const prepareProxy = async (setting: string | null | undefined): Promise<void> => {
    const proxy = proxyUrl(setting);
    const login = proxy?.hasUser && (await savedLogin(proxy.origin));
    if (login) proxyLogins.set(proxy.origin, login);
  };
  const findLogin = async (site: Url): Promise<Login | null> => {
    const listed = await findNetrcLogin(site, options.onNotice);
    if (listed && listed.password !== null) return listed;
    const given = environmentLogin(site, listed?.user ?? site.user);
    return given ?? (named.has(site.origin) ? await savedLogin(site.origin) : null) ?? listed;
  };

  await prepareProxy(settings.proxy);
  return {
    siteHost: {
      optionsFor: (site) => optionsOf(settings, named.get(site.origin), proxyLogins),
      findLogin,
      trustStore: new TrustedPeers(place),
      quirkStore,
    },
    resolve: async (address) => {
      const { site, url } = resolveSiteAddress((await new SavedSites(place).load()).sites, address);
      named.set(url.origin, site);
      await prepareProxy(site.options.proxy);
      return url;
    },
    close: () => quirkStore.flush(),
  };
}
