import type { SiteHost } from '../../../engine/protocols/site.ts';
import type { Login } from '../../../engine/protocols/site-login.ts';
import type { CachedFile, StorePlace } from '../../../engine/sites/cached-file.ts';
import { checkOptions } from '../../../engine/sites/check-options.ts';
import { Logins } from '../../../engine/sites/logins.ts';
import { findNetrcLogin } from '../../../engine/sites/netrc.ts';
import { RecentSites } from '../../../engine/sites/recent-sites.ts';
import { SavedSites } from '../../../engine/sites/saved-sites.ts';
import { LearntQuirks, TrustedPeers } from '../../../engine/sites/server-records.ts';
import { settingsFile } from '../../../engine/sites/settings-file.ts';
import { optionsOf, withoutProxyPassword } from '../../../engine/sites/site-settings.ts';
import type { SystemKeyStore } from '../../../engine/sites/vault.ts';
import { describeError, toWherryError, WherryError } from '../../../shared/errors.ts';
import type { EditedSite } from '../../../shared/ipc/sites.ts';
import type { Prompter } from '../../../shared/questions.ts';
import type { ConnectionTest, SavedSite } from '../../../shared/saved-site.ts';
import type { Settings } from '../../../shared/settings.ts';
import type { SiteOptions } from '../../../shared/site-options.ts';
import { beforeUpgrade, proxyUrl } from '../../../shared/site-protocols.ts';
import { Url } from '../../../shared/url.ts';
import { testConnection } from './connection-test.ts';
import { WindowVault } from './window-vault.ts';

interface KnownOptions {
  readonly settings: Settings;
  readonly site: SavedSite | undefined;
  readonly options: Partial<SiteOptions>;
}

function originOf({ url }: Pick<SavedSite, 'url'>): string {
  return new Url(url).origin;
}

/** Everything stored about sites, kept in step for the window: a site's password follows it and goes with it. */
export class SiteKeeper {
  readonly sites: SavedSites;
  readonly recent: RecentSites;
  readonly settings: CachedFile<Settings>;
  readonly trusted: TrustedPeers;
  readonly quirks: LearntQuirks;
  readonly vault: WindowVault;
  readonly logins: Logins;
  readonly siteHost: SiteHost;
  readonly #place: StorePlace;
  readonly #proxyLogins = new Map<string, Login>();
  readonly #options = new Map<string, KnownOptions>();

  constructor(place: StorePlace, prompter: Prompter, system?: SystemKeyStore) {
    this.#place = place;
    this.sites = new SavedSites(place);
    this.recent = new RecentSites(place);
    this.settings = settingsFile(place);
    this.trusted = new TrustedPeers(place);
    this.quirks = new LearntQuirks(place);
    this.vault = new WindowVault(place, system);
    this.logins = new Logins(this.vault);
    this.siteHost = {
      prompter,
      optionsFor: ({ origin }) => this.#optionsFor(origin),
      findLogin: async (site) => {
        // A restored tab or job connects without its site having been opened.
        await this.unlockProxies([this.sites.at(site.origin) ?? []].flat()).catch(this.report);
        this.#refuseLockedProxy(site);
        return this.#findLogin(site);
      },
      onLogin: (site, login, remember) => {
        if (remember) this.logins.save(new Map([[site.origin, login]])).catch(this.report);
        else this.logins.hold(site, login);
      },
      trustStore: this.trusted,
      quirkStore: this.quirks,
    };
  }

  readonly report = (thrown: unknown): void => this.#place.onNotice(describeError(toWherryError(thrown)));

  /** One file that cannot be read is reported, and the others are still used. */
  async load(): Promise<void> {
    const files = [this.sites, this.recent, this.settings, this.vault, this.quirks];
    await Promise.all(files.map((file) => file.load().catch(this.report)));
  }

  /** A connection cannot wait for its proxy's password, so those are taken from the vault beforehand. */
  async unlockProxies(sites: readonly SavedSite[] = this.sites.value.sites): Promise<void> {
    const proxies = [this.settings.value, ...sites.map(({ options }) => options)].map(({ proxy }) => proxyUrl(proxy));
    for (const origin of new Set(proxies.flatMap((proxy) => (proxy?.hasUser ? proxy.origin : [])))) {
      if (this.#proxyLogins.has(origin) || !this.logins.has(origin)) continue;
      const login = await this.logins.find(origin);
      if (!login) return;
      this.#proxyLogins.set(origin, login);
    }
  }

  async open(site: SavedSite): Promise<void> {
    this.sites.markOpened(site);
    await this.unlockProxies([site]);
  }

  async save({ id, draft, password }: EditedSite): Promise<SavedSite> {
    const old = id === null ? null : this.sites.get(id);
    await checkOptions(draft.options, old?.options);
    const logins = new Map<string, Login>();
    const options = withoutProxyPassword(draft.options, logins);
    const site = await this.sites.save({ ...draft, options }, id ?? undefined);
    const origin = originOf(site);
    const isUnchanged = old !== null && originOf(old) === origin && typeof password !== 'string';
    const login = isUnchanged ? null : await this.#loginFor({ id, draft, password });
    if (login) logins.set(origin, login);
    else if (password === '') await this.logins.forget(origin);
    await this.#saveLogins(logins);
    // A password that stayed locked could not follow its site, and is not thrown away.
    if (old && (login || password === '')) await this.#forgetUnused([old]);
    await this.open(site);
    return site;
  }

  async remove(ids: readonly string[]): Promise<void> {
    const removed = this.sites.value.sites.filter(({ id }) => ids.includes(id));
    await this.sites.remove(ids);
    await this.#forgetUnused(removed);
    await this.recent.forget(removed.map(originOf));
  }

  async forgetPassword(origin: string): Promise<void> {
    this.#proxyLogins.delete(origin);
    await this.logins.forget(origin);
  }

  async changeSettings(change: Partial<Settings>): Promise<void> {
    await checkOptions(change);
    const logins = new Map<string, Login>();
    const safe = withoutProxyPassword(change, logins);
    await this.settings.update((value) => ({ ...value, ...safe }));
    await this.#saveLogins(logins);
    if (change.proxy) await this.unlockProxies([]);
  }

  /** Nothing is saved, but for a certificate or host key that the user chooses to trust always. */
  async test(edited: EditedSite, signal: AbortSignal, onLog?: SiteHost['onLog']): Promise<ConnectionTest> {
    const { draft, password } = edited;
    await checkOptions(draft.options);
    await this.unlockProxies([{ ...draft, id: '' }]);
    const host: SiteHost = {
      ...this.siteHost,
      optionsFor: () => optionsOf(this.settings.value, draft, this.#proxyLogins),
      findLogin: async (site) => (await this.#loginFor(edited)) ?? (password === null ? this.#findLogin(site) : null),
      onLogin: undefined,
      onLog,
    };
    return testConnection(new Url(draft.url), host, signal);
  }

  /** A job asks dozens of times for each file. A proxy's password can come at any time, so that answer is not kept. */
  #optionsFor(origin: string): Partial<SiteOptions> {
    const settings = this.settings.value;
    const site = this.sites.at(origin) ?? this.sites.at(beforeUpgrade(origin));
    const known = this.#options.get(origin);
    if (known?.settings === settings && known.site === site) return known.options;
    const options = Object.freeze(optionsOf(settings, site, this.#proxyLogins));
    if (!proxyUrl(options.proxy)?.hasUser) this.#options.set(origin, { settings, site, options });
    return options;
  }

  /** The engine keeps what `findLogin` gives, but looks again after a throw, so the next try asks to unlock. */
  #refuseLockedProxy(site: Url): void {
    const proxy = proxyUrl(this.#optionsFor(site.origin).proxy);
    if (!proxy?.hasUser || !this.logins.has(proxy.origin) || this.#proxyLogins.has(proxy.origin)) return;
    const message = `The saved password of the proxy ${proxy.host} was not unlocked. Try again to unlock it.`;
    throw new WherryError('proxyFailed', { url: site, message, retryable: false });
  }

  async #findLogin(site: Url): Promise<Login | null> {
    for (const origin of new Set([site.origin, beforeUpgrade(site.origin)])) {
      const saved = await this.logins.find(origin).catch(this.report);
      if (saved) return saved;
    }
    return findNetrcLogin(site, this.#place.onNotice);
  }

  async #loginFor({ draft, password }: EditedSite): Promise<Login | null> {
    const { user } = new Url(draft.url);
    if (!password) return null;
    if (typeof password === 'string') return { user, password };
    const kept = await this.logins.find(password.from);
    return kept && { user: user || kept.user, password: kept.password };
  }

  async #saveLogins(logins: ReadonlyMap<string, Login>): Promise<void> {
    for (const origin of logins.keys()) this.#proxyLogins.delete(origin);
    await this.logins.save(logins);
  }

  async #forgetUnused(sites: readonly SavedSite[]): Promise<void> {
    for (const origin of new Set(sites.map(originOf))) if (!this.sites.at(origin)) await this.logins.forget(origin);
  }
}
