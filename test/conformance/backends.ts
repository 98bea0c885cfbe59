import { randomBytes } from 'node:crypto';
import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { Session, type SessionOptions } from '../../engine/operations/session.ts';
import type { SiteOptions } from '../../shared/site-options.ts';
import { Url } from '../../shared/url.ts';
import * as servers from '../servers/index.ts';
import { startProftpdSftp } from '../servers/proftpd-sftp.ts';
import type { Need } from '../support/describe-with.ts';

/** What a back end must be able to do. It is stated here, not asked of the engine, so that a lost ability fails a test. */
export type Ability =
  | 'write'
  /** Make folders, rename and delete. */
  | 'arrange'
  | 'resumeUpload'
  | 'setTimes'
  | 'permissions'
  | 'seeLinks'
  | 'makeLinks'
  | 'dotFiles'
  | 'rawNames'
  | 'lineFeeds';

/** One folder, as the engine reaches it and as it is on disk. */
export interface Place {
  readonly url: Url;
  readonly path: string;
}

export interface RunningBackend {
  readonly backend: Backend;
  /** Null for local files. */
  readonly server: servers.TestServer | null;
  /** The options that make the server trusted, and the same as flags of the command. */
  readonly options: Partial<SiteOptions>;
  readonly flags: readonly string[];
  /** A new, empty folder. */
  place(): Place;
  stop(): Promise<void>;
}

export interface Backend {
  readonly name: string;
  readonly scheme: string;
  readonly needs: Need[];
  can(...abilities: Ability[]): boolean;
  /** Names that the server itself will not make. */
  readonly refuses?: RegExp;
  /** `root` is the folder to serve: by default a new one. */
  start(options?: { root?: string }): Promise<RunningBackend>;
}

type Start = (options: { root?: string }) => Promise<servers.TestServer & { knownHostsFile?: string }>;

const FTP: Ability[] = ['write', 'arrange', 'resumeUpload', 'setTimes', 'permissions', 'dotFiles', 'rawNames'];
const POSIX: Ability[] = [...FTP, 'seeLinks', 'makeLinks', 'lineFeeds'];
const REFUSED_NAMES: Record<string, RegExp> = {
  ProFTPD: /\*/,
  'ProFTPD with implicit TLS': /\*/,
  'Pure-FTPd': /^ | $|\\/,
};

function define(name: string, scheme: string, abilities: Ability[], need: Need | Need[] = [], start?: Start): Backend {
  const backend: Backend = {
    name,
    scheme,
    refuses: REFUSED_NAMES[name],
    needs: [need].flat(),
    can: (...wanted) => wanted.every((ability) => abilities.includes(ability)),
    async start({ root = servers.temporaryFolder('served') } = {}) {
      const server = (await start?.({ root })) ?? null;
      const base = server ? new Url(server.url) : Object.assign(new Url('file:///'), { path: root });
      const [ca = null, knownHosts = null] = [server?.caFile, server?.knownHostsFile];
      return {
        backend,
        server,
        options: { ca, knownHosts, proxy: 'none' },
        flags: [...(ca ? ['--ca', ca] : []), ...(knownHosts ? ['--known-hosts', knownHosts] : [])],
        place() {
          const folder = randomBytes(6).toString('hex');
          mkdirSync(join(root, folder));
          return { url: base.child(folder), path: join(root, folder) };
        },
        stop: async () => server?.stop(),
      };
    },
  };
  return backend;
}

export const BACKENDS: readonly Backend[] = [
  define('local files', 'file', POSIX),
  define('vsftpd', 'ftp', [...FTP, 'seeLinks'], servers.vsftpd, servers.startVsftpd),
  define('vsftpd with TLS', 'ftpes', [...FTP, 'seeLinks'], servers.vsftpd, (options) =>
    servers.startVsftpd({ ...options, tls: 'explicit' }),
  ),
  define('ProFTPD', 'ftp', [...FTP, 'seeLinks'], servers.proftpd, servers.startProftpd),
  define('ProFTPD with implicit TLS', 'ftps', [...FTP, 'seeLinks'], servers.proftpd, (options) =>
    servers.startProftpd({ ...options, tls: 'implicit' }),
  ),
  define('Pure-FTPd', 'ftp', [...FTP, 'seeLinks'], servers.pureFtpd, servers.startPureFtpd),
  define(
    'pyftpdlib',
    'ftp',
    FTP.filter((ability) => ability !== 'rawNames'),
    servers.pyftpdlib,
    servers.startPyftpdlib,
  ),
  define('OpenSSH', 'sftp', POSIX, servers.openSsh, servers.startOpenSsh),
  define('ProFTPD with SFTP', 'sftp', POSIX, [servers.proftpd, servers.openSsh], startProftpdSftp),
  define('nginx', 'http', ['write', 'rawNames', 'lineFeeds'], servers.nginx, servers.startNginx),
  define('Apache with TLS', 'https', ['dotFiles', 'rawNames', 'lineFeeds'], servers.apache, (options) =>
    servers.startApache({ ...options, tls: true, auth: 'basic' }),
  ),
  define(
    'Apache with WebDAV',
    'dav',
    ['write', 'arrange', 'dotFiles', 'rawNames', 'lineFeeds'],
    servers.apache,
    (options) => servers.startApache({ ...options, dav: true, auth: 'digest' }),
  ),
  define('nginx with WebDAV and TLS', 'davs', ['write', 'arrange', 'lineFeeds'], servers.nginx, (options) =>
    servers.startNginx({ ...options, dav: true, tls: true, auth: 'basic' }),
  ),
];

/** The first back end of each scheme. */
export const ONE_PER_SCHEME: readonly Backend[] = BACKENDS.filter(
  (backend) => BACKENDS.find(({ scheme }) => scheme === backend.scheme) === backend,
);

/** Local files, FTP, FTPS, SFTP and WebDAV: one of each kind that can hold any tree. */
export const WRITABLE: readonly Backend[] = ONE_PER_SCHEME.filter(({ scheme }) =>
  ['file', 'ftp', 'ftpes', 'sftp', 'dav'].includes(scheme),
);

/** A session that trusts these servers. `more.optionsFor` adds to their options. */
export function sessionFor(running: readonly RunningBackend[], more: SessionOptions = {}): Session {
  const optionsFor = (site: Url): Partial<SiteOptions> => ({
    ...running.find(({ server }) => server?.port === site.port)?.options,
    ...more.optionsFor?.(site),
  });
  return new Session({ ...more, optionsFor });
}
