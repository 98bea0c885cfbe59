import { hasCode, WherryError } from '../../../shared/errors.ts';
import type { LogEntry } from '../../../shared/snapshots.ts';
import type { ConnectionState } from '../operation-events.ts';
import type { Site } from '../site.ts';
import { type Address, originOf, redirected, withoutQuery } from './address.ts';
import { Authenticator } from './authenticator.ts';
import type { Exchange, Request } from './exchange.ts';
import { loadUndici } from './http-codec.ts';
import { HttpConnection } from './http-connection.ts';
import { MAX_REDIRECTS } from './limits.ts';
import { WebSite } from './web-site.ts';

export interface ClientEvents {
  log(kind: LogEntry['kind'], text: string): void;
  setState(state: ConnectionState): void;
}

const REDIRECTS = new Set([301, 302, 303, 307, 308]);
const READS = new Set(['GET', 'HEAD', 'PROPFIND', 'OPTIONS']);
/** `identity`, because a file is wanted as it is stored, and ranges count its own bytes. */
const USUAL_HEADERS = { 'user-agent': 'Wherry', accept: '*/*', 'accept-encoding': 'identity' };

/** Requests over one connection to a site, with logins and redirects. A redirect elsewhere gets one connection more. */
export class HttpClient {
  readonly site: Site;
  readonly web: WebSite;
  readonly #events: ClientEvents;
  readonly #origin: string;
  readonly #connections = new Map<string, HttpConnection>();
  #lastTurn: Promise<unknown> = Promise.resolve();

  constructor(site: Site, events: ClientEvents) {
    this.site = site;
    this.web = site.shared(WebSite);
    this.#events = events;
    this.#origin = originOf(this.web.address);
  }

  /** Runs `work` when all earlier work has ended, with the connection to itself. */
  inTurn<Result>(work: () => Promise<Result>): Promise<Result> {
    const turn = this.#lastTurn.then(work);
    this.#lastTurn = Promise.allSettled([turn]).then(() => {});
    return turn;
  }

  async connect(address: Address, signal: AbortSignal): Promise<HttpConnection> {
    const origin = originOf(address);
    const open = this.#connections.get(origin);
    if (open?.isOpen) return open;
    const isOwn = origin === this.#origin;
    for (const [other, connection] of this.#connections) {
      if (other !== origin && (isOwn || other === this.#origin)) continue;
      connection.close(new WherryError('connectionLost'));
      this.#connections.delete(other);
    }
    const isFirst = isOwn && !open;
    // The parser loads while the handshake is on its way.
    setImmediate(loadUndici);
    const socket = await this.web.dial(address, signal, isFirst ? () => this.#events.setState('hostFound') : undefined);
    const connection = new HttpConnection(socket);
    this.#connections.set(origin, connection);
    if (isFirst) this.#events.setState('connected');
    if (isFirst || !address.isSecure) this.site.report({ encrypted: address.isSecure });
    return connection;
  }

  /** Ends whatever is in flight. The next request connects again. */
  interrupt(): void {
    for (const connection of this.#connections.values()) connection.close(new WherryError('stopped'));
  }

  /** The final response, whose `request.address` says where it came from. Read or skip its body before the next. */
  async send(first: Request, signal: AbortSignal): Promise<Exchange> {
    let request = first;
    for (let hops = 0; hops <= MAX_REDIRECTS; hops++) {
      const response = await this.#sendWithLogin(request, signal);
      const location = response.header('location');
      if (location === null || !REDIRECTS.has(response.status)) return response;
      // A change is made where it was checked, or not at all: the new address may name a whole folder.
      if (!READS.has(request.method) && (request.method !== 'PUT' || response.status === 303)) return response;
      await response.skip();
      const address = redirected(request.address, location);
      if (request.address.isSecure && !address.isSecure && !this.site.options.insecureRedirects) {
        const message = `The server redirects to ${originOf(address)}, which is not encrypted. Open that address yourself, or allow such redirects for this site.`;
        throw new WherryError('permissionDenied', { message });
      }
      request = { ...request, address };
    }
    const message = `The server redirected more than ${MAX_REDIRECTS} times. It probably goes round in a circle.`;
    throw new WherryError('limitExceeded', { message });
  }

  /** Writes one request, and waits for nothing. */
  dispatch(connection: HttpConnection, request: Request, authorization: string | null): Exchange {
    const headers = { ...USUAL_HEADERS, ...request.headers, ...(authorization ? { authorization } : {}) };
    if (this.site.isLogging) {
      const { method, address } = request;
      const origin = originOf(address);
      // The query of a redirect's target is often a signature that stands in for a password.
      const target = origin === this.#origin ? address.path : origin + withoutQuery(address.path);
      const notes = [request.headers?.range, request.headers?.destination, authorization?.replace(/ .*/s, ' ****')];
      this.#events.log('command', [method, target, ...notes.filter(Boolean)].join(' '));
    }
    return connection.send({ ...request, headers });
  }

  log(kind: LogEntry['kind'], text: string): void {
    this.#events.log(kind, text);
  }

  async #sendWithLogin(request: Request, signal: AbortSignal): Promise<Exchange> {
    const origin = originOf(request.address);
    if (origin === this.#origin) {
      const send = (authorization: string | null): Promise<Exchange> => this.#sendOnce(request, authorization, signal);
      return this.site.shared(Authenticator).run(request, send, signal);
    }
    const response = await this.#sendOnce(request, null, signal);
    if (response.status !== 401) return response;
    await response.skip();
    const message = `The server redirects to ${origin}, which asks for a login. Passwords do not follow redirects: open that address yourself.`;
    throw new WherryError('permissionDenied', { message, detail: response.statusLine });
  }

  async #sendOnce(request: Request, authorization: string | null, signal: AbortSignal): Promise<Exchange> {
    const { method, address, body } = request;
    if (body?.canRead() === false) {
      const message = 'The server asked for a login, or redirected, when the upload had begun. Try again.';
      throw new WherryError('failed', { message, retryable: true });
    }
    const connection = await this.connect(address, signal);
    signal.throwIfAborted();
    const wasIdle = connection.answered > 0 || connection.age > 1000;
    try {
      const response = await this.dispatch(connection, request, authorization).head();
      this.log('reply', response.statusLine);
      // Some servers say 408 as they close an idle connection, and that is then read as the next answer.
      if (wasIdle && response.status === 408) {
        connection.close(new WherryError('connectionLost'));
        throw new WherryError('connectionLost', { detail: response.statusLine });
      }
      this.web.isNginx ||= /nginx|openresty|tengine|angie/i.test(response.header('server') ?? '');
      return response;
    } catch (thrown) {
      // A server may close an idle connection just as a request is on its way.
      const canRepeat = READS.has(method) || (method === 'PUT' && body?.canRead());
      if (!wasIdle || !canRepeat || !hasCode(thrown, 'connectionLost')) throw thrown;
      return this.#sendOnce(request, authorization, signal);
    }
  }
}
