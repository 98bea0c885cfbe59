import { beforeUpgrade } from '../../shared/site-protocols.ts';

interface KnownOrigins {
  readonly sites: readonly { readonly origin: string }[];
  readonly recent: readonly string[];
}

/** The recent connections that are not saved sites. A place that is also known with TLS is offered only that way. */
export function unsavedRecent({ sites, recent }: KnownOrigins): string[] {
  const saved = sites.map(({ origin }) => origin);
  const isUpgraded = (origin: string): boolean =>
    [...saved, ...recent].some((other) => other !== origin && beforeUpgrade(other) === origin);
  return recent.filter((origin) => !saved.includes(origin) && !isUpgraded(origin));
}
