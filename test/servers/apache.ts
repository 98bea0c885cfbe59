import { createHash } from 'node:crypto';
import { join } from 'node:path';
import type { UnpackedPackages } from '../../build/debian.ts';
import { asUser, hashPassword, unpackServer } from './identity.ts';
import { startServer, type TestServer, type WebServerOptions, webScheme } from './server.ts';

export interface ApacheOptions extends WebServerOptions {
  /** The three layouts of mod_autoindex. Debian's default is the table. */
  index?: 'table' | 'fancy' | 'plain';
  auth?: 'basic' | 'digest';
}

const MODULES =
  'mpm_event authn_core authn_file authz_core authz_user auth_basic auth_digest alias dir autoindex headers dav dav_fs ssl';
const INDEX_OPTIONS = { table: 'FancyIndexing HTMLTable', fancy: 'FancyIndexing', plain: '' };

export function apache(): UnpackedPackages {
  return unpackServer(['apache2-bin'], 'user');
}

/** Serves index pages, and is read-only without `dav`. `config` lines go at the top level. */
export function startApache(options: ApacheOptions = {}): Promise<TestServer> {
  const { prefix, env } = apache();
  return startServer(options, {
    scheme: webScheme(options),
    login: options.auth !== undefined,
    tls: options.tls === true,
    configure({ root, urlHost, port, user, password, certificate, state, logFile, write }) {
      const digest = createHash('md5').update(`${user}:wherry:${password}`).digest('hex');
      const users = write('users', [
        options.auth === 'digest' ? `${user}:wherry:${digest}` : `${user}:${hashPassword(password)}`,
      ]);
      const file = write('apache.conf', [
        ...MODULES.split(' ').map(
          (name) => `LoadModule ${name}_module "${prefix}/usr/lib/apache2/modules/mod_${name}.so"`,
        ),
        `ServerName localhost\nListen ${urlHost}:${port}\nDocumentRoot "${root}"`,
        `DefaultRuntimeDir ${state}\nPidFile ${state}/pid\nDavLockDB ${state}/locks\nMutex pthread`,
        `ErrorLog ${logFile}\nCustomLog ${logFile} "%r %>s"`,
        'StartServers 1\nMinSpareThreads 1\nLimitRequestBody 0\nDirectoryIndex disabled',
        `IndexOptions Charset=UTF-8 ${INDEX_OPTIONS[options.index ?? 'table']}`,
        certificate && `SSLEngine on\nSSLCertificateFile ${certificate.certFile}`,
        certificate && `SSLCertificateKeyFile ${certificate.keyFile}`,
        `<Directory "${root}">`,
        'Options Indexes FollowSymLinks',
        options.dav && 'Dav On',
        options.auth && `AuthType ${options.auth}\nAuthName wherry\nAuthUserFile ${users}\nRequire valid-user`,
        '</Directory>',
        ...(options.config ?? []),
      ]);
      return asUser({ words: [join(prefix, 'usr/sbin/apache2'), '-d', state, '-f', file, '-DFOREGROUND'], env });
    },
  });
}
