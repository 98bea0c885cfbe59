/** How to talk to one site. Each protocol reads the settings that apply to it. */
export interface SiteOptions {
  /** Connections for transfers. Browsing in the window has one more. */
  readonly connections: number;
  /** Seconds that a server may stay silent while we wait for it. */
  readonly timeout: number;
  /** The charset of names; null is UTF-8, with other bytes kept as they are. */
  readonly charset: string | null;
  /** The IANA zone, or an offset such as `+02:00`, of times in listings that name none. */
  readonly timeZone: string | null;
  /** A `socks5:` or `http:` URL, or `none`; null follows the environment. */
  readonly proxy: string | null;
  /** A PEM file of certificate authorities to trust besides the usual ones. */
  readonly ca: string | null;
  readonly maxTlsVersion: 'TLSv1.2' | 'TLSv1.3';
  /** An SSH private key file. */
  readonly identity: string | null;
  /** Read in place of ~/.ssh/known_hosts. */
  readonly knownHosts: string | null;
  /** Send requests before the earlier ones are answered. */
  readonly pipelining: boolean;
  /** Follow a redirect from https to http. */
  readonly insecureRedirects: boolean;
  readonly ftpMode: 'passive' | 'active';
  /** For `ftp:`: encrypt where the server offers it. */
  readonly ftpTryTls: boolean;
  /** Transfer as text, with line ends converted. */
  readonly ftpAscii: boolean;
  /** Connect to the address in a PASV reply even when it is not the server's. */
  readonly ftpTrustPasvAddress: boolean;
  /** Let two FTP servers send files straight to each other (FXP). */
  readonly ftpServerToServer: boolean;
}

export const DEFAULT_SITE_OPTIONS: SiteOptions = {
  connections: 4,
  timeout: 30,
  charset: null,
  timeZone: null,
  proxy: null,
  ca: null,
  maxTlsVersion: 'TLSv1.3',
  identity: null,
  knownHosts: null,
  pipelining: true,
  insecureRedirects: false,
  ftpMode: 'passive',
  ftpTryTls: false,
  ftpAscii: false,
  ftpTrustPasvAddress: false,
  ftpServerToServer: false,
};
