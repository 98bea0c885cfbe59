import { WherryError } from '../../shared/errors.ts';
import type { SiteDraft } from '../../shared/saved-site.ts';
import type { Settings } from '../../shared/settings.ts';
import type { SiteOptions } from '../../shared/site-options.ts';
import { proxyUrl } from '../../shared/site-protocols.ts';
import { absoluteUrl, localPath } from '../protocols/file/local-path.ts';
import type { Login } from '../protocols/site-login.ts';

/** A site's own options over the settings. A proxy is stored without its password, which `logins` has by origin. */
export function optionsOf(
  { connections, timeout, proxy }: Settings,
  site: Pick<SiteDraft, 'options'> | undefined,
  logins: ReadonlyMap<string, Login>,
): Partial<SiteOptions> {
  const options = { connections, timeout, proxy, ...site?.options };
  if (options.ca) options.ca = localPath(absoluteUrl(options.ca)).toString();
  const url = proxyUrl(options.proxy);
  const password = url && !url.hasPassword && logins.get(url.origin)?.password;
  if (!password) return options;
  url.password = password;
  return { ...options, proxy: url.href };
}

/** Gives `options` as they may be stored: the password of their proxy moves to `logins`. */
export function withoutProxyPassword<Options extends { readonly proxy?: string | null }>(
  options: Options,
  logins: Map<string, Login>,
): Options {
  const url = proxyUrl(options.proxy);
  if (!url) return options;
  if (url.problem) {
    throw new WherryError('invalidArgument', { message: `The proxy’s address is not valid. ${url.problem}` });
  }
  if (url.hasPassword) logins.set(url.origin, { user: url.user, password: url.password });
  return { ...options, proxy: url.origin };
}
