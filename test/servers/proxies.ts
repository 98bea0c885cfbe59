import { once } from 'node:events';
import { connect, type Socket } from 'node:net';
import type { TlsOptions } from 'node:tls';
import { type LoopbackServer, startLoopback } from './loopback.ts';

export interface ProxyOptions {
  /** With these, the proxy demands a login. */
  user?: string;
  password?: string;
  /** Holds the answer back until the server has spoken, and sends both in one write. */
  joinGreeting?: boolean;
  tls?: TlsOptions;
  /** Carries the bytes of one direction, in place of a plain pipe. */
  relay?: (from: Socket, to: Socket) => void;
}

export interface TestProxy extends LoopbackServer {
  /** With the login, if there is one. */
  url: string;
  /** Every destination that a client was allowed to ask for, as it named it. */
  requests: { host: string; port: number }[];
}

interface Dialect {
  /** Reads up to the destination. Null means that the client has been refused. */
  negotiate(client: Socket, options: ProxyOptions): Promise<TestProxy['requests'][number] | null>;
  granted: Buffer;
  refused: Buffer;
}

function take(client: Socket, length: number): Promise<Buffer> {
  return new Promise((resolve) => {
    const attempt = (): void => {
      const bytes: Buffer | null = length === 0 ? Buffer.alloc(0) : client.read(length);
      if (bytes?.length !== length) return;
      client.off('readable', attempt);
      resolve(bytes);
    };
    client.on('readable', attempt);
    attempt();
  });
}

const takeCounted = async (client: Socket): Promise<Buffer> => take(client, (await take(client, 1)).readUint8());

const socks: Dialect = {
  async negotiate(client, { user, password }) {
    await take(client, 1);
    const method = user === undefined ? 0 : 2;
    if (!(await takeCounted(client)).includes(method)) {
      client.end(Buffer.of(5, 0xff));
      return null;
    }
    client.write(Buffer.of(5, method));
    if (user !== undefined) {
      await take(client, 1);
      const login = `${await takeCounted(client)}:${await takeCounted(client)}`;
      if (login !== `${user}:${password}`) {
        client.end(Buffer.of(1, 1));
        return null;
      }
      client.write(Buffer.of(1, 0));
    }
    const kind = (await take(client, 4))[3];
    let host: string;
    if (kind === 3) host = String(await takeCounted(client));
    else if (kind === 1) host = (await take(client, 4)).join('.');
    else
      host = new URL(`x://[${(await take(client, 16)).toString('hex').match(/.{4}/g)?.join(':')}]`).host.slice(1, -1);
    return { host, port: (await take(client, 2)).readUint16BE() };
  },
  granted: Buffer.of(5, 0, 0, 1, 0, 0, 0, 0, 0, 0),
  refused: Buffer.of(5, 5, 0, 1, 0, 0, 0, 0, 0, 0),
};

const http: Dialect = {
  async negotiate(client, { user, password }) {
    let head = '';
    while (!head.endsWith('\r\n\r\n')) head += await take(client, 1);
    const [, host, port] = /^CONNECT \[?([^ \]]+)\]?:(\d+) HTTP\/1\.[01]\r\n/.exec(head) ?? [];
    const login = Buffer.from(/^proxy-authorization: basic (\S+)/im.exec(head)?.[1] ?? '', 'base64').toString();
    if (host === undefined) client.end('HTTP/1.1 405 Method Not Allowed\r\n\r\n');
    else if (user === undefined || login === `${user}:${password}`) return { host, port: Number(port) };
    else client.end('HTTP/1.1 407 Proxy Authentication Required\r\nProxy-Authenticate: Basic realm="test"\r\n\r\n');
    return null;
  },
  granted: Buffer.from('HTTP/1.1 200 Connection established\r\nVia: 1.1 test\r\n\r\n'),
  refused: Buffer.from('HTTP/1.1 502 Bad Gateway\r\n\r\n'),
};

/** The proxies reach loopback only. Any name under `.test` is 127.0.0.1 to them, and unknown to everybody else. */
function loopbackAddress(host: string): string | null {
  if (host === 'localhost' || host.endsWith('.test')) return '127.0.0.1';
  return host === '::1' || /^127(\.\d+){3}$/.test(host) ? host : null;
}

async function startProxy(scheme: string, dialect: Dialect, options: ProxyOptions): Promise<TestProxy> {
  const requests: TestProxy['requests'] = [];
  const serve = async (client: Socket): Promise<unknown> => {
    const request = await dialect.negotiate(client.setNoDelay(), options);
    if (!request) return;
    requests.push(request);
    const host = loopbackAddress(request.host);
    if (!host) return client.end(dialect.refused);
    const server = connect({ host, port: request.port, allowHalfOpen: true, noDelay: true });
    client.on('close', () => (client.readableEnded ? server.end() : server.destroy()));
    try {
      await once(server, options.joinGreeting ? 'readable' : 'connect');
    } catch {
      return client.end(dialect.refused);
    }
    client.write(Buffer.concat([dialect.granted, server.read() ?? Buffer.alloc(0)]));
    server.on('error', () => client.destroy());
    const { relay = (from, to) => from.pipe(to) } = options;
    relay(client, server);
    return relay(server, client);
  };
  const server = await startLoopback(serve, { allowHalfOpen: true, tls: options.tls });
  const { user, password = '' } = options;
  const login = user === undefined ? '' : `${encodeURIComponent(user)}:${encodeURIComponent(password)}@`;
  return { ...server, requests, url: `${scheme}://${login}127.0.0.1:${server.port}` };
}

export function startSocksProxy(options: ProxyOptions = {}): Promise<TestProxy> {
  return startProxy('socks5', socks, options);
}

/** Speaks CONNECT only. */
export function startHttpProxy(options: ProxyOptions = {}): Promise<TestProxy> {
  return startProxy(options.tls ? 'https' : 'http', http, options);
}
