import { join } from 'node:path';
import type { UnpackedPackages } from '../../build/debian.ts';
import { asUser, unpackServer } from './identity.ts';
import { startServer, type TestServer, type WebServerOptions, webScheme } from './server.ts';

export interface NginxOptions extends WebServerOptions {
  index?: 'html' | 'json';
  auth?: 'basic';
}

export function nginx(): UnpackedPackages {
  return unpackServer(['nginx', 'libnginx-mod-http-dav-ext'], 'user');
}

/** Serves index pages and takes PUT. `config` lines go into the server block. */
export function startNginx(options: NginxOptions = {}): Promise<TestServer> {
  const { prefix, env } = nginx();
  return startServer(options, {
    scheme: webScheme(options),
    login: options.auth !== undefined,
    tls: options.tls === true,
    configure({ root, urlHost, port, user, password, certificate, state, logFile, write }) {
      const users = write('users', [`${user}:{PLAIN}${password}`]);
      const file = write('nginx.conf', [
        `load_module "${prefix}/usr/lib/nginx/modules/ngx_http_dav_ext_module.so";`,
        `daemon off; pid ${state}/pid; events {}`,
        'http {',
        ...['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map((use) => `${use}_temp_path ${state}/${use};`),
        `access_log ${logFile}; sendfile on; client_max_body_size 0;`,
        'types { text/html html; text/plain txt; } default_type application/octet-stream;',
        `autoindex on; autoindex_format ${options.index ?? 'html'}; dav_access user:rw all:r;`,
        options.dav ? 'dav_methods PUT DELETE MKCOL COPY MOVE; dav_ext_methods PROPFIND OPTIONS;' : 'dav_methods PUT;',
        !options.dav && 'create_full_put_path on;',
        'server {',
        `listen ${urlHost}:${port}${certificate ? ' ssl' : ''}; root "${root}";`,
        certificate && `ssl_certificate ${certificate.certFile}; ssl_certificate_key ${certificate.keyFile};`,
        certificate && 'ssl_protocols TLSv1.2 TLSv1.3;',
        options.auth && `auth_basic wherry; auth_basic_user_file ${users};`,
        ...(options.config ?? []),
        '}}',
      ]);
      return asUser({ words: [join(prefix, 'usr/sbin/nginx'), '-e', 'stderr', '-p', state, '-c', file], env });
    },
  });
}
