import type { SiteDraft } from '../../shared/saved-site.ts';
import type { Settings } from '../../shared/settings.ts';
import type { SiteOptions } from '../../shared/site-options.ts';
import { proxyUrl } from '../../shared/site-protocols.ts';
import type { Login } from '../protocols/site-login.ts';

/** A site's own options over the settings. A proxy is stored without its password, which `logins` has by origin. */
export function optionsOf(
  { connections, timeout, proxy }: Settings,
  site: Pick<SiteDraft, 'options'> | undefined,
  logins: ReadonlyMap<string, Login>,
): Partial<SiteOptions> {
  const options = { connections, timeout, proxy, ...site?.options };
  const url = proxyUrl(options.proxy);
  const password = url && !url.hasPassword && logins.get(url.origin)?.password;
  if (!password) return options;
  url.password = password;
  return { ...options, proxy: url.href };
}
