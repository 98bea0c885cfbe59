import { access } from 'node:fs/promises';
import { toWherryError, WherryError } from '../../shared/errors.ts';
import type { SiteOptions } from '../../shared/site-options.ts';
import { proxyFor } from '../net/proxy-settings.ts';
import { absoluteUrl, localPath } from '../protocols/file/local-path.ts';
import { zoneConverter } from '../protocols/listing-time.ts';
import { loadNameCharset } from '../protocols/name-charset.ts';

const FILES = [
  ['identity', 'key file'],
  ['knownHosts', 'known hosts file'],
  ['ca', 'certificate authorities file'],
] as const;

/** Throws now what a connection with these options would throw later. A file is checked only if it is new to the site. */
export async function checkOptions(options: Partial<SiteOptions>, before: Partial<SiteOptions> = {}): Promise<void> {
  await loadNameCharset(options.charset ?? null);
  if (options.timeZone) zoneConverter(options.timeZone);
  proxyFor({ host: '', port: 0, protocol: '', proxy: options.proxy }, {});
  for (const [name, noun] of FILES) {
    const path = options[name];
    if (!path || path === before[name]) continue;
    await access(localPath(absoluteUrl(path))).catch((thrown: unknown) => {
      const { code } = toWherryError(thrown);
      const problem = code === 'notFound' ? 'does not exist' : 'cannot be read';
      throw new WherryError(code, { message: `The ${noun} ${path} ${problem}. Choose another.` });
    });
  }
}
