import { join } from 'node:path';
import type { UnpackedPackages } from '../../build/debian.ts';
import { temporaryFolder } from '../support/temporary-folder.ts';
import { accountFiles, asUser, unpackServer } from './identity.ts';
import { type FtpServerOptions, ftpScheme, startServer, type TestServer } from './server.ts';

export function proftpd(): UnpackedPackages {
  return unpackServer(['proftpd-core', 'proftpd-mod-crypto'], 'user');
}

/** The served folder, at its real path, is the login folder. */
export function startProftpd(options: FtpServerOptions = {}): Promise<TestServer> {
  const { prefix, env } = proftpd();
  const root = options.root ?? temporaryFolder('served');
  return startServer(
    { ...options, root },
    {
      scheme: ftpScheme(options),
      path: root,
      login: true,
      tls: options.tls !== undefined,
      configure({ host, port, user, password, certificate, state, logFile, write }) {
        const accounts = accountFiles(state, { user, password, home: root });
        const file = write('proftpd.conf', [
          `ModulePath "${prefix}/usr/lib/proftpd"`,
          `ServerType standalone\nDefaultAddress ${host}\nPort ${port}\nSocketBindTight on\nUseReverseDNS off`,
          `PidFile ${state}/pid\nScoreboardFile ${state}/scoreboard\nWtmpLog off\nTransferLog none`,
          `User ${user}\nGroup wherry\nAuthOrder mod_auth_file.c\nRequireValidShell off\nUseFtpUsers off`,
          `AuthUserFile ${state}/passwd\nAuthGroupFile ${state}/group`,
          `DelayEngine off\nDelayTable none\nControlsEngine off\nExtendedLog ${logFile} ALL`,
          'AllowOverwrite on\nAllowStoreRestart on\nUmask 022',
          options.maxConnections !== undefined && `MaxClients ${options.maxConnections}`,
          certificate && 'LoadModule mod_tls.c\nTLSEngine on\nTLSRequired on\nTLSProtocol TLSv1.2 TLSv1.3',
          certificate && `TLSECCertificateFile ${certificate.certFile}\nTLSECCertificateKeyFile ${certificate.keyFile}`,
          options.tls === 'implicit' && 'TLSOptions UseImplicitSSL',
          ...(options.config ?? []),
        ]);
        const words = [join(prefix, 'usr/sbin/proftpd'), '--nodaemon', '--config', file];
        return asUser({ words, env: { ...env, ...accounts } });
      },
    },
  );
}
