import { randomBytes } from 'node:crypto';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { isIPv6 } from 'node:net';
import { join } from 'node:path';
import { type Certificate, makeCertificate } from '../support/certificate.ts';
import { freePort } from '../support/ports.ts';
import { temporaryFolder } from '../support/temporary-folder.ts';
import { type Command, Daemon } from './daemon.ts';

export interface ServerOptions {
  /** The folder to serve. By default a new, empty one. */
  root?: string;
  /** The address to listen on: 127.0.0.1 by default, ::1 for IPv6. */
  host?: string;
  user?: string;
  /** Random by default, so that other users of the machine cannot log in. */
  password?: string;
  /** For TLS. By default a new one, from an authority of its own. */
  certificate?: Certificate;
  /** More lines for the server's configuration file, or more arguments where it has none. */
  config?: string[];
  /** More environment variables, such as TZ (UTC by default). */
  env?: Record<string, string>;
  /** The name of a network namespace to run in. */
  namespace?: string;
}

export interface TestServer {
  /** Names the served, writable folder, with the login, and ends in a slash. */
  url: string;
  /** The local path of that folder. */
  root: string;
  host: string;
  port: number;
  user: string;
  password: string;
  /** With TLS: the authority to trust, as PEM text and as a file. */
  ca?: string;
  caFile?: string;
  /** What the server has logged so far. */
  log(): string;
  /** Kills the server and its sessions. The files stay. */
  stop(): Promise<void>;
  /** Starts it again on the same port, after stopping it if it runs. */
  restart(): Promise<void>;
}

/** What a server's configuration is written from. */
export interface Setting {
  root: string;
  host: string;
  /** `host`, in brackets if it is IPv6. */
  urlHost: string;
  port: number;
  user: string;
  password: string;
  certificate: Certificate | undefined;
  /** A private folder for configuration and run-time files. */
  state: string;
  logFile: string;
  /** Writes lines to a file in `state`, leaving out those that are false, and returns its path. */
  write(name: string, lines: (string | false | undefined)[]): string;
}

export interface Recipe {
  scheme: string;
  /** The path at which clients see the served folder, without a final slash. */
  path?: string;
  login: boolean;
  tls: boolean;
  configure(setting: Setting): Command;
}

const PORT_ATTEMPTS = 3;

export async function startServer(options: ServerOptions, recipe: Recipe): Promise<TestServer> {
  const { host = '127.0.0.1', user = 'wherry', password = randomBytes(9).toString('hex') } = options;
  const root = options.root ?? temporaryFolder('served');
  const urlHost = isIPv6(host) ? `[${host}]` : host;
  const certificate = recipe.tls ? (options.certificate ?? makeCertificate()) : undefined;
  const state = temporaryFolder('server');
  const logFile = join(state, 'log');
  const write: Setting['write'] = (name, lines) => {
    writeFileSync(join(state, name), `${lines.filter(Boolean).join('\n')}\n`, { mode: 0o600 });
    return join(state, name);
  };
  const launch = (port: number): Promise<Daemon> => {
    const command = recipe.configure({ root, host, urlHost, port, user, password, certificate, state, logFile, write });
    const enter = options.namespace ? ['nsenter', `--net=/run/netns/${options.namespace}`] : [];
    return Daemon.start({ words: [...enter, ...command.words], env: { ...command.env, ...options.env } }, port);
  };
  // Another process may take a free port before the server binds it.
  const launchOnFreePort = async (attemptsLeft: number): Promise<{ daemon: Daemon; port: number }> => {
    const port = await freePort();
    try {
      return { daemon: await launch(port), port };
    } catch (error) {
      if (attemptsLeft === 1) throw error;
      return launchOnFreePort(attemptsLeft - 1);
    }
  };

  let { daemon, port } = await launchOnFreePort(PORT_ATTEMPTS);
  const login = recipe.login ? `${encodeURIComponent(user)}:${encodeURIComponent(password)}@` : '';
  const path = (recipe.path ?? '').split('/').map(encodeURIComponent).join('/');
  return {
    url: `${recipe.scheme}://${login}${urlHost}:${port}${path}/`,
    root,
    host,
    port,
    user,
    password,
    ca: certificate?.ca,
    caFile: certificate?.caFile,
    log: () => daemon.output + (existsSync(logFile) ? readFileSync(logFile, 'utf8') : ''),
    stop: () => daemon.stop(),
    async restart(): Promise<void> {
      await daemon.stop();
      daemon = await launch(port);
    },
  };
}

export interface FtpServerOptions extends ServerOptions {
  /** Required on the control and data connections when set. The URL is then ftpes: or ftps:. */
  tls?: 'explicit' | 'implicit';
  maxConnections?: number;
}

export function ftpScheme({ tls }: FtpServerOptions): string {
  return tls ? { explicit: 'ftpes', implicit: 'ftps' }[tls] : 'ftp';
}

export interface WebServerOptions extends ServerOptions {
  tls?: boolean;
  /** Serves WebDAV, and makes the URL dav: or davs:. */
  dav?: boolean;
}

export function webScheme({ dav, tls }: WebServerOptions): string {
  return `${dav ? 'dav' : 'http'}${tls ? 's' : ''}`;
}
