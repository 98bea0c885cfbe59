import { isIP } from 'node:net';
import { domainToASCII } from 'node:url';
import { type ErrorParts, WherryError } from '../../shared/errors.ts';
import type { Url } from '../../shared/url.ts';
import { hostProblem } from '../../shared/url-parser.ts';
import { toBuffer } from '../io/io-device.ts';
import { type WaitOptions, watchDeadline } from './deadline.ts';
import { Socket } from './socket.ts';

const LONGEST_HEADER_LINE = 16 * 1024;
const MOST_HEADER_LINES = 200;
/** The socks library always runs a timer of its own. Ours is the one that should fire. */
const NEVER = 2 ** 31 - 1;

/** A connection through a proxy, which answers to the name and port of the far end. */
export class Tunnel extends Socket {
  readonly #proxy: Url;
  readonly #host: string;
  readonly #port: number;

  constructor(proxy: Url, host: string, port: number) {
    super();
    this.#proxy = proxy;
    this.#host = host;
    this.#port = port;
  }

  override get proxy(): string {
    return this.#proxy.safeHref;
  }

  override get peerName(): string {
    return this.#host;
  }

  override get peerPort(): number {
    return this.#port;
  }

  /** The proxy looks the name up, so that names known only behind it work, and none leaks to the local resolver. */
  async establish(options: WaitOptions): Promise<void> {
    const proxy = this.#proxy;
    const host = isIP(this.#host) ? this.#host : domainToASCII(this.#host);
    if (host === '' || host.length > 255 || hostProblem(this.#host)) {
      throw new WherryError('hostNotFound', { message: 'The host name is not valid.' });
    }
    try {
      await this.connectToHost(proxy.host, proxy.port ?? 0, options);
      if (proxy.protocol === 'https') await this.startTls({ ...options, servername: proxy.host });
      if (proxy.protocol.startsWith('socks')) await this.#askSocks(host, options);
      else await this.#askHttp(host, options);
    } catch (thrown) {
      this.closeNow();
      throw this.#explain(thrown);
    }
  }

  async #askHttp(host: string, options: WaitOptions): Promise<void> {
    const { user, password, hasUser } = this.#proxy;
    const authority = `${host.includes(':') ? `[${host}]` : host}:${this.#port}`;
    const login = hasUser ? `Proxy-Authorization: Basic ${toBuffer(`${user}:${password}`).toString('base64')}\r\n` : '';
    const nextLine = async (): Promise<string> => {
      const line = await this.nextLine(LONGEST_HEADER_LINE);
      if (!line) throw this.#refusal('closed the connection', { retryable: true });
      return line.toString('latin1').trimEnd();
    };
    const unwatch = watchDeadline(options, (error) => this.closeNow(error));
    try {
      this.writeBlock(`CONNECT ${authority} HTTP/1.1\r\nHost: ${authority}\r\n${login}\r\n`);
      let status = 0;
      for (let count = 0; count < MOST_HEADER_LINES; count++) {
        const line = await nextLine();
        if (status === 0) status = this.#checkStatus(line);
        else if (line === '' && status >= 200) return;
        else if (line === '') status = 0;
      }
      throw this.#refusal('sent an answer that is too long');
    } finally {
      unwatch();
    }
  }

  #checkStatus(line: string): number {
    const status = Number(/^HTTP\/1\.\d +([1-5]\d\d)\b/.exec(line)?.[1]);
    const detail = line.slice(0, 200);
    if (status < 300) return status;
    if (Number.isNaN(status)) throw this.#refusal('does not speak HTTP', { detail });
    if (status === 407) throw this.#loginRefusal(detail);
    throw this.#refusal(`did not connect to ${this.#host}:${this.#port}`, { detail, retryable: status >= 502 });
  }

  async #askSocks(host: string, options: WaitOptions): Promise<void> {
    const { SocksClient } = await import('socks');
    const { user, password, host: proxyHost, port } = this.#proxy;
    const stream = this.release();
    let interruption: WherryError | undefined;
    const unwatch = watchDeadline(options, (error) => {
      interruption = error;
      stream.destroy();
    });
    try {
      await SocksClient.createConnection({
        command: 'connect',
        proxy: { type: 5, host: proxyHost, port: port ?? 0, userId: user, password },
        destination: { host, port: this.#port },
        existing_socket: stream,
        timeout: NEVER,
      });
    } catch (cause) {
      stream.destroy();
      if (interruption) throw interruption;
      // The library's error holds its options, password included, so it is not kept as the cause.
      const detail = (cause as Error).message;
      if (/authentication/i.test(detail)) throw this.#loginRefusal(detail);
      const retryable = /Refused|Unreachable|TTLExpired|closed/.test(detail);
      throw this.#refusal(`did not connect to ${this.#host}:${this.#port}`, { detail, retryable });
    } finally {
      unwatch();
    }
    // Bytes that came with the proxy's answer are replayed a turn later, and nothing may overtake them.
    this.enableRead(false);
    this.setSocket(stream);
    await new Promise(setImmediate);
    this.enableRead(true);
  }

  #loginRefusal(detail: string): WherryError {
    return this.#refusal(this.#proxy.hasUser ? 'refused the login' : 'asks for a user name and password', { detail });
  }

  #refusal(what: string, parts: ErrorParts = {}): WherryError {
    const message = `The proxy ${this.#proxy.host}:${this.#proxy.port} ${what}. Check the proxy setting.`;
    return new WherryError('proxyFailed', { ...parts, message });
  }

  /** Whatever went wrong so far went wrong with the proxy, and must not read as the server's fault. */
  #explain(thrown: unknown): unknown {
    if (!(thrown instanceof WherryError) || thrown.code === 'stopped' || thrown.code === 'proxyFailed') return thrown;
    const { code, detail, message, retryable } = thrown;
    if (code === 'timeout') {
      return new WherryError('timeout', { message: this.#refusal('did not make the connection in time').message });
    }
    if (code === 'hostNotFound') return this.#refusal('was not found', { retryable, cause: thrown });
    return this.#refusal('could not be used', { detail: detail ?? message, retryable, cause: thrown });
  }
}
