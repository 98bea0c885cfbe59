import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { UnpackedPackages } from '../../build/debian.ts';
import { asUser, unpackServer } from './identity.ts';
import { type FtpServerOptions, ftpScheme, startServer, type TestServer } from './server.ts';

export interface PyftpdlibOptions extends FtpServerOptions {
  tls?: 'explicit';
  /** pyftpdlib's permission letters. By default all: `elradfmwMT`. A drop box is `ew`. */
  permissions?: string;
}

export function pyftpdlib(): UnpackedPackages {
  return unpackServer(['python3-pyftpdlib', 'python3-openssl'], 'user');
}

/** The served folder is `/`. `config` holds lines of Python, which may set attributes of `handler`. */
export function startPyftpdlib(options: PyftpdlibOptions = {}): Promise<TestServer> {
  const { prefix, env } = pyftpdlib();
  const python = existsSync('/usr/bin/python3') ? '/usr/bin/python3' : join(prefix, 'usr/bin/python3');
  const quote = JSON.stringify;
  return startServer(options, {
    scheme: ftpScheme(options),
    login: true,
    tls: options.tls !== undefined,
    configure({ root, host, port, user, password, certificate, write }) {
      const script = write('serve.py', [
        'from pyftpdlib import authorizers, handlers, servers',
        `handler = handlers.${certificate ? 'TLS_FTPHandler' : 'FTPHandler'}`,
        'handler.auth_failed_timeout = 0.001',
        'handler.authorizer = authorizers.DummyAuthorizer()',
        `handler.authorizer.add_user(*${quote([user, password, root, options.permissions ?? 'elradfmwMT'])})`,
        certificate && `handler.certfile, handler.keyfile = ${quote([certificate.certFile, certificate.keyFile])}`,
        certificate && 'handler.tls_control_required = handler.tls_data_required = True',
        `servers.FTPServer.max_cons_per_ip = ${options.maxConnections ?? 0}`,
        ...(options.config ?? []),
        `servers.FTPServer((${quote(host)}, ${port}), handler).serve_forever()`,
      ]);
      const PYTHONPATH = join(prefix, 'usr/lib/python3/dist-packages');
      return asUser({ words: [python, script], env: { ...env, PYTHONPATH } });
    },
  });
}
