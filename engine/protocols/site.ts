import { EventEmitter } from 'node:events';
import { WherryError } from '../../shared/errors.ts';
import type { PeerIdentity, Prompter } from '../../shared/questions.ts';
import { DEFAULT_SITE_OPTIONS, type SiteOptions } from '../../shared/site-options.ts';
import type { LogEntry, SiteStatus } from '../../shared/snapshots.ts';
import { Url } from '../../shared/url.ts';
import type { ConnectionState } from './operation-events.ts';
import { type Login, SiteLogin } from './site-login.ts';

/** The certificates and host keys that the user has chosen to trust. */
export interface TrustStore {
  /** The fingerprints trusted for this kind, host and port. */
  find(peer: Pick<PeerIdentity, 'kind' | 'host' | 'port'>): Promise<string[]>;
  /** Trusts `peer` in place of those. */
  add(peer: PeerIdentity): Promise<void>;
}

/** What has been learnt about servers, such as that one mishandles pipelining. */
export interface QuirkStore {
  get(origin: string, name: string): string | undefined;
  set(origin: string, name: string, value: string): void;
}

/** What a site takes from the program around it. */
export interface SiteHost {
  /** Read each time, so that a change holds from the next connection or transfer on. */
  readonly optionsFor?: (site: Url) => Partial<SiteOptions>;
  /** A stored login for a site whose URL has no password. */
  readonly findLogin?: (site: Url) => Promise<Login | null>;
  /** A login that was typed at a prompt has worked. */
  readonly onLogin?: (site: Url, login: Login, remember: boolean) => void;
  readonly prompter?: Prompter;
  readonly trustStore?: TrustStore;
  readonly quirkStore?: QuirkStore;
  readonly onLog?: (entry: LogEntry) => void;
  readonly onStatus?: (status: SiteStatus) => void;
}

/** What all connections to one server, as one user, share. */
export class Site {
  /** Without a password, path or query. */
  readonly url: Url;
  /** Repeats the `connectionStateChanged` of each of the site's connections. */
  readonly connectionEvents = new EventEmitter<{ change: [state: ConnectionState, message: string] }>().setMaxListeners(
    0,
  );
  readonly #host: SiteHost;
  readonly #login: SiteLogin;
  readonly #shared = new Map<object, unknown>();
  readonly #quirks = new Map<string, string>();
  readonly #verdicts = new Map<string, Promise<void>>();
  #status: SiteStatus;
  #options: { readonly given: Partial<SiteOptions> | undefined; readonly whole: SiteOptions } | undefined;

  constructor(url: Url, host: SiteHost = {}) {
    this.url = url.hasHost ? new Url(url.origin) : new Url(url.isValid ? `${url.protocol}:` : undefined);
    this.#host = host;
    this.#login = new SiteLogin(this.url, url.hasPassword ? url.password : null, host);
    this.#status = { origin: url.origin, state: 'closed', encrypted: null, upgrade: null, user: null };
  }

  get options(): SiteOptions {
    const given = this.#host.optionsFor?.(this.url);
    // A host that freezes its answer promises that the same object means the same options.
    if (given === this.#options?.given && Object.isFrozen(given) && this.#options) return this.#options.whole;
    this.#options = { given, whole: { ...DEFAULT_SITE_OPTIONS, ...given } };
    return this.#options.whole;
  }

  /** For questions other than the login and trust, which have their own methods. */
  get prompter(): Prompter {
    return this.#host.prompter ?? {};
  }

  get status(): SiteStatus {
    return this.#status;
  }

  /** Lets a hot path skip building lines that nobody reads. */
  get isLogging(): boolean {
    return this.#host.onLog !== undefined;
  }

  /** A protocol tells `encrypted`, `upgrade` and `user`; the pool tells `state`. */
  report(change: Partial<Omit<SiteStatus, 'origin'>>): void {
    if (Object.entries(change).every(([key, value]) => this.#status[key as keyof SiteStatus] === value)) return;
    this.#status = { ...this.#status, ...change };
    this.#host.onStatus?.(this.#status);
  }

  log(connection: number, kind: LogEntry['kind'], text: string): void {
    this.#host.onLog?.({ time: Date.now(), origin: this.#status.origin, connection, kind, text });
  }

  /** The site's one instance of `type`: a place for a protocol's features, TLS context or login state. */
  shared<Value>(type: new (site: Site) => Value): Value {
    if (!this.#shared.has(type)) this.#shared.set(type, new type(this));
    return this.#shared.get(type) as Value;
  }

  /** For changed settings: the login is looked up again, and unless a connection is open all else starts afresh too. */
  forget(): void {
    this.#login.forget();
    if (this.#status.state === 'connected' || this.#status.state === 'connecting') return;
    this.#shared.clear();
    this.#verdicts.clear();
  }

  /** Something learnt about the server, perhaps in an earlier run. */
  quirk(name: string): string | undefined {
    return this.#quirks.get(name) ?? this.#host.quirkStore?.get(this.#status.origin, name);
  }

  rememberQuirk(name: string, value: string): void {
    if (this.quirk(name) === value) return;
    this.#quirks.set(name, value);
    this.#host.quirkStore?.set(this.#status.origin, name, value);
  }

  /**
   * Calls `attempt` with the best login known, whose user may be empty and whose password may be null. When it throws
   * `loginIncorrect`, the user is asked, once for all connections, and it is called again, perhaps minutes later. A
   * refused password is not sent twice in a row. `usualUser` is the one to ask about where the login names none.
   */
  login<Result>(attempt: (login: Login) => Promise<Result>, signal: AbortSignal, usualUser = ''): Promise<Result> {
    return this.#login.run(attempt, signal, usualUser);
  }

  /**
   * For a certificate or host key that did not verify by itself: returns if the user trusts it, now or from before, and
   * otherwise throws `untrustedPeer`. `previousFingerprint` is one that another source, such as known_hosts, expected.
   */
  verifyPeer(peer: PeerIdentity, signal: AbortSignal, previousFingerprint: string | null = null): Promise<void> {
    const key = `${peer.host} ${peer.port} ${peer.fingerprint}`;
    let verdict = this.#verdicts.get(key);
    if (!verdict) {
      verdict = this.#judge(peer, signal, previousFingerprint);
      this.#verdicts.set(key, verdict);
      verdict.catch(() => this.#verdicts.delete(key));
    }
    return verdict;
  }

  async #judge(peer: PeerIdentity, signal: AbortSignal, expected: string | null): Promise<void> {
    const { trustStore } = this.#host;
    const trusted = (await trustStore?.find(peer)) ?? [];
    if (trusted.includes(peer.fingerprint)) return;
    const previousFingerprint = trusted[0] ?? expected;
    const url = this.url.safeHref;
    const answer = await this.prompter.trust?.({ kind: 'trust', url, peer, previousFingerprint }, signal);
    if (answer?.trust === 'always') await trustStore?.add(peer);
    if (answer) return;
    const what = peer.kind === 'certificate' ? 'certificate' : 'host key';
    const verdict = previousFingerprint
      ? `The ${what} of ${peer.host} has changed, so somebody may be intercepting the connection.`
      : `The ${what} of ${peer.host} is not trusted. ${peer.problem}`;
    const message = `${verdict} Check its fingerprint with the server’s owner: ${peer.fingerprint}`;
    throw new WherryError('untrustedPeer', { url, message });
  }
}
