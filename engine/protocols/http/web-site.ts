import { dial } from '../../net/dial.ts';
import type { Socket } from '../../net/socket.ts';
import type { TlsSession } from '../../net/tls.ts';
import type { Site } from '../site.ts';
import { siteTlsOptions } from '../site-tls.ts';
import { type Address, siteAddress } from './address.ts';

/** What the connections to one web server have learnt about it. */
export class WebSite {
  readonly address: Address;
  /** False once a range was answered with the whole file. */
  takesRanges = true;
  /** Whether listings show names that start with a dot; null while that is unknown. */
  listsDotFiles: boolean | null = null;
  isNginx = false;
  /** A PUT has worked, so the next will not be turned away for a login. */
  hasStored = false;
  readonly #site: Site;
  #session: TlsSession | null = null;

  constructor(site: Site) {
    this.#site = site;
    this.address = siteAddress(site.url);
  }

  /** Connects to this site, or to one that it redirects to. */
  async dial({ isSecure, host, port }: Address, signal: AbortSignal, onHostFound?: () => void): Promise<Socket> {
    const { proxy, timeout } = this.#site.options;
    const tls = isSecure ? await siteTlsOptions(this.#site, host, port, signal) : null;
    const protocol = isSecure ? 'https' : 'http';
    const socket = await dial({ host, port, protocol, proxy, signal, timeout: timeout * 1000, onHostFound });
    if (!tls) return socket;
    const isOwn = host === this.address.host && port === this.address.port;
    if (isOwn) {
      socket.on('session', (session) => {
        this.#session = session;
      });
    }
    await socket.startTls({ ...tls, alpn: ['http/1.1'], session: isOwn ? this.#session : null });
    return socket;
  }
}
