import {
  fullName,
  type ImportOffer,
  type ImportRemark,
  type ImportReport,
  type SavedSite,
  type SiteDraft,
} from '../../../shared/saved-site.ts';
import { Url } from '../../../shared/url.ts';
import type { Login } from '../../protocols/site-login.ts';
import type { SavedSites } from '../saved-sites.ts';
import { withoutProxyPassword } from '../site-settings.ts';
import { type CheckedEntry, checkEntry } from './entry.ts';
import { readSiteFile } from './site-file.ts';
import { fromHome, usualPlaces } from './usual-places.ts';

export interface Imported {
  readonly report: ImportReport;
  /** By origin, for the caller to protect. They include those of known sites, which may have come without them. */
  readonly logins: ReadonlyMap<string, Login>;
}

function identityOf(draft: SiteDraft): string {
  return `${draft.url} ${fullName(draft)}`.normalize();
}

function identitiesOf(sites: readonly SavedSite[]): Map<string, SavedSite> {
  return new Map(sites.flatMap((site) => [[identityOf(site), site] as const, [site.importedAs ?? '', site] as const]));
}

function freeName(draft: SiteDraft, taken: ReadonlySet<string>): string {
  let { name } = draft;
  for (let number = 2; taken.has(fullName({ ...draft, name })); number++) name = `${draft.name} (${number})`;
  return name;
}

async function readChecked(
  path: string,
  charset: string | null,
): Promise<{ usable: CheckedEntry[]; skipped: ImportRemark[]; isCharsetGuessed: boolean }> {
  const { entries, isCharsetGuessed } = await readSiteFile(path, charset);
  const checked = await Promise.all(entries.map(checkEntry));
  const usable = checked.filter((entry) => 'draft' in entry);
  return { usable, skipped: checked.filter((entry) => 'reason' in entry), isCharsetGuessed };
}

/** Adds the sites of another program's file that are not saved yet. `charset` is for a file that is not Unicode. */
export async function importSites(store: SavedSites, path: string, charset: string | null = null): Promise<Imported> {
  const { usable, skipped, isCharsetGuessed } = await readChecked(path, charset);
  const report = {
    added: [] as string[],
    known: [] as string[],
    skipped,
    notes: [] as ImportRemark[],
    isCharsetGuessed,
  };
  const logins = new Map<string, Login>();
  await store.update((list) => {
    const sites = [...list.sites];
    const identities = identitiesOf(sites);
    const names = new Set(sites.map(fullName));
    for (const { draft, password, losses } of usable) {
      const importedAs = identityOf(draft);
      const known = identities.get(importedAs);
      const options = withoutProxyPassword(draft.options, logins);
      const site = known ?? { ...draft, options, name: freeName(draft, names), id: crypto.randomUUID(), importedAs };
      const name = fullName(site);
      const { origin, user } = new Url(draft.url);
      const other = logins.get(origin)?.password;
      if (password !== '' && !other) logins.set(origin, { user, password });
      report[known ? 'known' : 'added'].push(name);
      if (known) continue;
      sites.push(site);
      identities.set(importedAs, site);
      names.add(name);
      const remarks = [
        ...losses,
        site.name !== draft.name && 'Another site has its name, so it got a number.',
        other &&
          password &&
          other !== password &&
          'An earlier site has another password for this login, which is used.',
      ];
      for (const reason of remarks) if (reason) report.notes.push({ name, reason });
    }
    return { ...list, sites };
  });
  return { report, logins };
}

/** What the usual places hold that is not among `saved`. */
export async function findOffers(saved: readonly SavedSite[]): Promise<ImportOffer[]> {
  const identities = identitiesOf(saved);
  const offers = usualPlaces().map(async (place) => {
    // Most of these files are absent, and nobody has asked for a broken one.
    const { usable } = await readChecked(place.path, null).catch(() => ({ usable: [] }));
    const fresh = usable.map(({ draft }) => identityOf(draft)).filter((identity) => !identities.has(identity));
    return { program: place.program, path: fromHome(place.path), count: new Set(fresh).size };
  });
  return (await Promise.all(offers)).filter(({ count }) => count > 0);
}
