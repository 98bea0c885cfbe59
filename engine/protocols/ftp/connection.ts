import type { Socket } from '../../net/socket.ts';
import type { TlsOptions, TlsSession } from '../../net/tls.ts';
import type { NameCharset } from '../name-charset.ts';
import type { Site } from '../site.ts';
import type { Control } from './control.ts';
import { KnownServer } from './known-server.ts';
import { Pipelining } from './pipelining.ts';

export interface ConnectionParts {
  readonly site: Site;
  readonly control: Control;
  readonly charset: NameCharset;
  /** The login folder, as the server writes it. */
  readonly home: string;
  /** Null for plain FTP. */
  readonly tls: TlsOptions | null;
}

/** A control connection that is logged in, with the state that its operations share. */
export class Connection {
  readonly site: Site;
  readonly control: Control;
  readonly charset: NameCharset;
  readonly home: string;
  readonly server: KnownServer;
  readonly pipelining: Pipelining;
  /** A data port that was sent bytes for a transfer which the server then refused. */
  spoiltPort: number | null = null;
  readonly #tls: TlsOptions | null;
  #session: TlsSession | null;
  #lastTurn: Promise<void> = Promise.resolve();

  constructor({ site, control, charset, home, tls }: ConnectionParts) {
    this.site = site;
    this.control = control;
    this.charset = charset;
    this.home = home;
    this.server = site.shared(KnownServer);
    this.pipelining = site.shared(Pipelining);
    this.#tls = tls;
    this.#session = control.socket.tlsSession;
    this.#followSessions(control.socket);
  }

  get isEncrypted(): boolean {
    return this.#tls !== null;
  }

  /** A server has one current folder and one data port for us. Gives the function that hands them on. */
  async takeTurn(): Promise<() => void> {
    const previous = this.#lastTurn;
    let release = (): void => {};
    this.#lastTurn = new Promise((resolve) => {
      release = resolve;
    });
    await previous;
    return release;
  }

  /** Servers demand the control connection's session, as proof that the data connection is ours. */
  async secure(data: Socket): Promise<void> {
    this.#followSessions(data);
    await data.startTls({ ...this.#tls, session: this.#session });
  }

  /** Under TLS 1.3 a ticket may be good only once, so the newest is kept, whichever connection brought it. */
  #followSessions(socket: Socket): void {
    socket.on('session', (session) => {
      this.#session = session;
    });
  }
}
