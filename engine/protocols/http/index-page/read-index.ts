import { hasRawBytes, nameToBytes } from '../../../../shared/names.ts';
import type { Url } from '../../../../shared/url.ts';
import { UrlInfo } from '../../../../shared/url-info.ts';
import { zoneConverter } from '../../listing-time.ts';
import type { Site } from '../../site.ts';
import type { Exchange } from '../exchange.ts';
import { MAX_PAGE_SIZE } from '../limits.ts';
import { type Findings, parseBody } from '../listing.ts';
import { SitePaths } from '../site-paths.ts';
import { IndexPage } from './index-page.ts';

/**
 * Reads a folder's index page. A name is UTF-8 where it can be, because Apache calls every page Latin-1 by default.
 * Any other name is read in the page's charset, and the site remembers its bytes.
 */
export async function readIndex(
  site: Site,
  folder: Url,
  response: Exchange,
  report: (found: Findings) => void,
): Promise<void> {
  const paths = site.shared(SitePaths);
  const { timeZone } = site.options;
  const context = {
    address: response.request.address,
    charset: paths.charset,
    zone: timeZone ? zoneConverter(timeZone) : null,
    isStored: (response.header('etag') ?? response.header('last-modified')) !== null,
  };
  const page = new IndexPage(context, response.header('content-type'));
  const legacy: UrlInfo[] = [];
  const taken = new Set<string>();
  await parseBody(response, page, MAX_PAGE_SIZE, ({ entries, problems }) => {
    const plain = entries.filter((entry) => {
      if (!/[^ -~]/.test(entry.name)) return true;
      if (page.charset && hasRawBytes(entry.name)) return !legacy.push(entry);
      paths.setSpelling(folder, entry.name, null);
      return taken.add(entry.name);
    });
    report({ entries: plain, problems });
  });
  if (!page.charset || legacy.length === 0) return;
  // These come last, so that one which reads like another name of the folder can keep its raw bytes.
  const decoder = new TextDecoder(page.charset);
  const entries = legacy.map((entry) => {
    const name = decoder.decode(nameToBytes(entry.name));
    if (taken.has(name) || !/[^ -~]/.test(name) || /[\ufffd\p{Cc}/]/u.test(name)) return entry;
    taken.add(name);
    paths.setSpelling(folder, name, entry.name);
    return new UrlInfo({ ...entry, name });
  });
  report({ entries, problems: [] });
}
