import { chmodSync, mkdirSync } from 'node:fs';
import { isIPv6 } from 'node:net';
import { join } from 'node:path';
import type { UnpackedPackages } from '../../build/debian.ts';
import { accountFiles, asRoot, unpackServer, wrappers } from './identity.ts';
import { type FtpServerOptions, ftpScheme, startServer, type TestServer } from './server.ts';

export interface VsftpdOptions extends FtpServerOptions {
  /** Lets anonymous users read and write too, and leaves the login out of the URL. */
  anonymous?: boolean;
}

export function vsftpd(): UnpackedPackages {
  return unpackServer(['vsftpd'], 'root');
}

/** The served folder is /files, which is also the user's login folder. `/` is read-only, as vsftpd demands. */
export function startVsftpd(options: VsftpdOptions = {}): Promise<TestServer> {
  const { prefix, env } = vsftpd();
  return startServer(options, {
    scheme: ftpScheme(options),
    path: '/files',
    login: !options.anonymous,
    tls: options.tls !== undefined,
    configure({ root, host, port, user, password, certificate, state, logFile, write }) {
      const jail = join(state, 'jail');
      for (const folder of ['jail/files', 'empty', 'pam']) mkdirSync(join(state, folder), { recursive: true });
      for (const folder of ['jail', 'empty']) chmodSync(join(state, folder), 0o555);

      const { libraries } = wrappers();
      const passwords = write('passwords', [`${user}:${password}:vsftpd`]);
      const pamModule = `required ${libraries}/pam_wrapper/pam_matrix.so passdb=${passwords}`;
      write('pam/vsftpd', [`auth ${pamModule}`, `account ${pamModule}`]);
      const accounts = accountFiles(state, { user, password, home: `${jail}/./files` });

      const file = write('vsftpd.conf', [
        isIPv6(host) ? `listen=NO\nlisten_ipv6=YES\nlisten_address6=${host}` : `listen=YES\nlisten_address=${host}`,
        `listen_port=${port}`,
        'seccomp_sandbox=NO\nisolate=NO\nisolate_network=NO',
        `secure_chroot_dir=${state}/empty`,
        'local_enable=YES\nwrite_enable=YES\nlocal_umask=022\npam_service_name=vsftpd',
        'chroot_local_user=YES\npasswd_chroot_enable=YES',
        `anonymous_enable=${options.anonymous ? 'YES' : 'NO'}\nanon_root=${jail}\nanon_umask=022`,
        'anon_upload_enable=YES\nanon_mkdir_write_enable=YES\nanon_other_write_enable=YES',
        'delay_failed_login=0',
        `max_clients=${options.maxConnections ?? 0}\nmax_per_ip=0`,
        `xferlog_enable=YES\nlog_ftp_protocol=YES\nvsftpd_log_file=${logFile}`,
        certificate && `ssl_enable=YES\nrsa_cert_file=${certificate.certFile}`,
        certificate && `rsa_private_key_file=${certificate.keyFile}\nssl_ciphers=HIGH\nrequire_ssl_reuse=YES`,
        certificate && 'allow_anon_ssl=YES\nforce_anon_logins_ssl=YES\nforce_anon_data_ssl=YES',
        options.tls === 'implicit' && 'implicit_ssl=YES',
        ...(options.config ?? []),
      ]);
      const mounts = [
        { folder: root, at: join(jail, 'files') },
        { folder: join(state, 'pam'), at: '/etc/pam.d' },
      ];
      return asRoot({ words: [join(prefix, 'usr/sbin/vsftpd'), file], env: { ...env, ...accounts } }, { mounts });
    },
  });
}
