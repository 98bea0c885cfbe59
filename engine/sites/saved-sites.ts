import { WherryError } from '../../shared/errors.ts';
import { fullName, type SavedSite, type SiteDraft, tidyFolder } from '../../shared/saved-site.ts';
import { Url } from '../../shared/url.ts';
import { CachedFile, type StorePlace } from './cached-file.ts';

export interface SiteList {
  readonly sites: readonly SavedSite[];
  readonly closedFolders: readonly string[];
}

function refuse(message: string): never {
  throw new WherryError('invalidArgument', { message });
}

function checkNameIsFree(sites: readonly SavedSite[], site: SavedSite): void {
  if (!sites.some((other) => other.id !== site.id && fullName(other) === fullName(site))) return;
  throw new WherryError('alreadyExists', {
    message: `A site is named “${fullName(site)}” already. Choose another name.`,
  });
}

export class SavedSites extends CachedFile<SiteList> {
  /** Site ids by origin. */
  readonly #opened = new Map<string, string>();
  #byOrigin = new Map<string, SavedSite[]>();

  constructor(place: StorePlace) {
    super(place, 'sites.json', {
      version: 1,
      empty: () => ({ sites: [], closedFolders: [] }),
      parse: async (stored) => (await import('../../shared/site-schemas.ts')).siteListSchema.parse(stored),
    });
    this.on('change', ({ sites }) => {
      this.#byOrigin = new Map();
      for (const site of sites) {
        const { origin } = new Url(site.url);
        this.#byOrigin.set(origin, [...(this.#byOrigin.get(origin) ?? []), site]);
      }
    });
  }

  get(id: string): SavedSite {
    return this.value.sites.find((site) => site.id === id) ?? refuse('This site has been removed.');
  }

  /** Sites with one origin share their connections, so the one that was opened last gives the settings. */
  at(origin: string): SavedSite | undefined {
    const sites = this.#byOrigin.get(origin);
    return sites?.find(({ id }) => id === this.#opened.get(origin)) ?? sites?.[0];
  }

  markOpened({ url, id }: SavedSite): void {
    this.#opened.set(new Url(url).origin, id);
  }

  /** Without an `id`, the site is new. */
  async save(draft: SiteDraft, id: string = crypto.randomUUID()): Promise<SavedSite> {
    const name = draft.name.trim();
    if (name === '' || name.includes('/')) refuse('A site needs a name, with no slash in it.');
    const site = { ...draft, id, name, folder: tidyFolder(draft.folder), url: new Url(draft.url).safeHref };
    await this.update((list) => {
      checkNameIsFree(list.sites, site);
      const sites = list.sites.map((old) => (old.id === id ? { ...old, ...site } : old));
      return { ...list, sites: sites.some((old) => old.id === id) ? sites : [...sites, site] };
    });
    return site;
  }

  async remove(ids: readonly string[]): Promise<void> {
    await this.update((list) => ({ ...list, sites: list.sites.filter(({ id }) => !ids.includes(id)) }));
  }

  /** Moves the folders below it too. */
  async renameFolder(from: string, to: string): Promise<void> {
    const move = (folder: string): string =>
      `${folder}/`.startsWith(`${from}/`) ? tidyFolder(to + folder.slice(from.length)) : folder;
    await this.update((list) => {
      const sites = list.sites.map((site) => ({ ...site, folder: move(site.folder) }));
      for (const [index, site] of sites.entries()) {
        if (site.folder !== list.sites[index]?.folder) checkNameIsFree(sites, site);
      }
      return { sites, closedFolders: list.closedFolders.map(move) };
    });
  }

  async setFolderOpen(folder: string, isOpen: boolean): Promise<void> {
    await this.update((list) => {
      const others = list.closedFolders.filter((closed) => closed !== folder);
      return { ...list, closedFolders: isOpen ? others : [...others, folder] };
    });
  }
}
