import { displayName } from '../../shared/names.ts';
import { SITE_PROTOCOLS } from '../../shared/site-protocols.ts';
import { Url, type UrlLike } from '../../shared/url.ts';
import { call } from '../bridge.ts';
import { siteAt, useSites } from './store.ts';

/** Keeps the URL's password for this run, and gives the URL without it. */
export async function takePassword(url: Url): Promise<string> {
  if (url.hasPassword) await call('sites.holdPassword', url.href);
  return url.safeHref;
}

/** The URL of `@name/path`. */
export function resolveSiteAddress(address: string): Promise<string> {
  return call('sites.resolve', address);
}

/** The name of the saved site that `url` is on. */
export function useSiteName(url: string | null): string | null {
  return useSites((state) => siteAt(url, state)?.name ?? null);
}

/** Unlike `displayText`, this decodes the user, who is often named by a mail address. It is not for parsing again. */
export function describeUrl(url: UrlLike): string {
  return displayName(Url.decode(new Url(url).safeHref));
}

/** "anna@example.org:2222". */
export function describeOrigin(origin: string): string {
  return describeUrl(origin).replace(/^.*?:\/\//, '');
}

/** Whether others on the network could read a password sent with this protocol. */
export function isPlainText(protocol: string): boolean {
  const known = SITE_PROTOCOLS.get(protocol);
  return known !== undefined && !known.usesTls && known.family !== 'ssh';
}
