import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import type { UnpackedPackages } from '../../build/debian.ts';
import { accountFiles, asRoot, hashPassword, ordinaryGid, ordinaryUid, unpackServer } from './identity.ts';
import { type FtpServerOptions, ftpScheme, startServer, type TestServer } from './server.ts';

export interface PureFtpdOptions extends FtpServerOptions {
  tls?: 'explicit';
}

// Pure-FTPd exits unless it can keep all of these.
const CAPABILITIES = ['setuid', 'setgid', 'chown', 'sys_nice', 'dac_read_search', 'audit_write'];

export function pureFtpd(): UnpackedPackages {
  return unpackServer(['pure-ftpd', 'pure-ftpd-common'], 'root');
}

/** The served folder is `/`. `config` holds more arguments. */
export function startPureFtpd(options: PureFtpdOptions = {}): Promise<TestServer> {
  const { prefix, env } = pureFtpd();
  return startServer(options, {
    scheme: ftpScheme(options),
    login: true,
    tls: options.tls !== undefined,
    configure({ root, host, port, user, password, certificate, state, write }) {
      const users = write('users', [
        `${user}:${hashPassword(password)}:${ordinaryUid}:${ordinaryGid}::${root}/./::::::::::::`,
      ]);
      execFileSync(join(prefix, 'usr/bin/pure-pw'), ['mkdb', `${users}.pdb`, '-f', users], { env });
      const words = [
        join(prefix, 'usr/sbin/pure-ftpd'),
        ...[`--bind=${host},${port}`, `--login=puredb:${users}.pdb`, `--pidfile=${state}/pid`],
        ...['--noanonymous', '--dontresolve', '--syslogfacility=none', '--limitrecursion=1000000:5'],
        `--maxclientsnumber=${options.maxConnections ?? 200}`,
        ...(certificate ? ['--tls=3', `--certfile=${certificate.certFile},${certificate.keyFile}`] : []),
        ...(options.config ?? []),
      ];
      const accounts = accountFiles(state, { user, password, home: root });
      return asRoot({ words, env: { ...env, ...accounts } }, { capabilities: CAPABILITIES });
    },
  });
}
