import { WherryError } from '../../shared/errors.ts';
import { fullName, type SavedSite } from '../../shared/saved-site.ts';
import { Url } from '../../shared/url.ts';

/** The exact spelling wins. */
const SPELLINGS: readonly ((text: string) => string)[] = [(text) => text, (text) => text.normalize().toLowerCase()];

/**
 * Resolves `@name/path`. The name may have its folders before it. The path is taken letter for letter, from the site's
 * start folder, or from its root after a second slash.
 */
export function resolveSiteAddress(sites: readonly SavedSite[], address: string): { site: SavedSite; url: Url } {
  const names = address.slice(1).split('/');
  for (const spell of SPELLINGS) {
    for (let count = names.length; count > 0; count--) {
      const given = names.slice(0, count).join('/');
      const inFull = sites.filter((site) => spell(fullName(site)) === spell(given));
      const [site, ...others] = inFull.length > 0 ? inFull : sites.filter(({ name }) => spell(name) === spell(given));
      if (!site) continue;
      if (others.length === 0) return { site, url: below(new Url(site.url), names.slice(count)) };
      const choices = [site, ...others].map((match) => `@${fullName(match)}`).join(', ');
      throw new WherryError('invalidUrl', { message: `Several sites are named “${given}”. Use one of: ${choices}.` });
    }
  }
  const message = `No saved site is named “${names[0]}”. For a local file whose name starts with @, write ./${address}`;
  throw new WherryError('invalidUrl', { message });
}

function below(url: Url, names: readonly string[]): Url {
  const path = names.join('/');
  if (path.startsWith('/')) url.path = path;
  else if (names.length > 0) url.addPath(path || '/');
  return url;
}
