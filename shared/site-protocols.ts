import { Url } from './url.ts';

export interface SiteProtocol {
  readonly label: string;
  readonly port: number;
  /** Protocols of one family take the same settings. */
  readonly family: 'ftp' | 'ssh' | 'web';
  readonly usesTls: boolean;
}

/** What forms and importers know of the built-in protocols, in the order in which they are offered. */
export const SITE_PROTOCOLS: ReadonlyMap<string, SiteProtocol> = new Map<string, SiteProtocol>([
  ['ftp', { label: 'FTP', port: 21, family: 'ftp', usesTls: false }],
  ['ftpes', { label: 'FTP with explicit TLS', port: 21, family: 'ftp', usesTls: true }],
  ['ftps', { label: 'FTP with implicit TLS', port: 990, family: 'ftp', usesTls: true }],
  ['sftp', { label: 'SFTP', port: 22, family: 'ssh', usesTls: false }],
  ['davs', { label: 'WebDAV over HTTPS', port: 443, family: 'web', usesTls: true }],
  ['dav', { label: 'WebDAV over HTTP', port: 80, family: 'web', usesTls: false }],
  ['https', { label: 'HTTPS', port: 443, family: 'web', usesTls: true }],
  ['http', { label: 'HTTP', port: 80, family: 'web', usesTls: false }],
]);

export interface SiteAddress {
  readonly protocol: string;
  readonly host: string;
  /** Empty for the protocol's own. */
  readonly port: string;
  readonly user: string;
  /** Below the login folder, unless it starts with a slash. */
  readonly path: string;
}

/** The URL leaves out the protocol's own port, so that a site has one origin. Check its `problem`. */
export function urlOfAddress({ protocol, host, port, user, path }: SiteAddress): Url {
  if (host.trim() === '') return new Url(`${protocol}://`);
  const url = new Url(`${protocol}://host`);
  url.host = host.trim();
  url.user = user;
  const number = /^\d+$/.test(port.trim()) ? Number(port) : Number.NaN;
  if (port.trim() !== '' && number !== SITE_PROTOCOLS.get(protocol)?.port) url.port = number;
  if (path.startsWith('/')) url.path = path;
  else url.addPath(path.replace(/^~(\/|$)/, ''));
  return url;
}

export function addressOfUrl({ protocol, host, port, user, path }: Url): SiteAddress {
  return { protocol, host, port: String(port ?? ''), user, path: path.replace(/^\/~(?=\/|$)/, '~') };
}

export interface TypedAddress extends SiteAddress {
  readonly password: string;
}

/** People put a user, a port, a path or a whole URL in the field for the host. This moves each to its own field. */
export function spreadHost(address: TypedAddress): TypedAddress {
  const host = address.host.trim();
  if (!/[@/]|^([^:]+|\[.*\]):\d+$/.test(host)) return address;
  const url = new Url(host.includes('://') ? host : `${address.protocol}://${host}`);
  if (!url.isValid || !SITE_PROTOCOLS.has(url.protocol) || url.hasQuery) return address;
  const inner = addressOfUrl(url);
  // A port that went with another protocol does not go with this one.
  const port = inner.port || (inner.protocol === address.protocol ? address.port : '');
  const password = url.password || address.password;
  return { ...inner, port, user: inner.user || address.user, path: inner.path || address.path, password };
}

/** The origin of plain FTP for one with explicit TLS. Its login and options hold there too, but never the other way. */
export function beforeUpgrade(origin: string): string {
  return origin.replace(/^ftpes:/, 'ftp:');
}

/** A proxy may be given as `host:port` alone. Null is for no setting, and for `none`. */
export function proxyUrl(setting: string | null | undefined): Url | null {
  if (!setting || setting === 'none') return null;
  return new Url(setting.includes('://') ? setting : `http://${setting}`);
}
