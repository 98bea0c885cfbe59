import type { Url } from '../../shared/url.ts';

/** Keeps the URL's password for this run, and gives the URL without it. */
export async function takePassword(url: Url): Promise<string> {
  return url.safeHref;
}

/** The URL of `@name/path`. */
export async function resolveSiteAddress(address: string): Promise<string> {
  return address;
}

/** The name of the saved site that `url` is on. */
export function useSiteName(_url: string | null): string | null {
  return null;
}
