import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { installPackages, type UnpackedPackages } from '../../build/debian.ts';
import { temporaryFolder } from '../support/temporary-folder.ts';
import { accountFiles, asUser, unpackServer } from './identity.ts';
import { type ServerOptions, startServer, type TestServer } from './server.ts';

export interface OpenSshOptions extends ServerOptions {
  /** What the URL logs in with: it carries the password unless this is 'key', which also turns passwords off. */
  auth?: 'password' | 'key';
  /** Arguments for the SFTP server, such as `-R` for read-only or `-P posix-rename` to refuse a request. */
  sftpArguments?: string;
}

export interface OpenSshServer extends TestServer {
  /** An authorised private key. */
  identityFile: string;
  /** Another, which `passphrase` opens. */
  lockedIdentityFile: string;
  passphrase: string;
  /** Append a public key to this file to authorise it. */
  authorizedKeysFile: string;
  /** As in known_hosts: `ssh-ed25519 AAAA…`. */
  hostKey: string;
  /** Holds this server's entry. */
  knownHostsFile: string;
}

export function openSsh(): UnpackedPackages {
  installPackages(['openssh-client']);
  return unpackServer(['openssh-server'], 'user');
}

/** Returns the public key's line. `kind` holds arguments of ssh-keygen. */
export function makeKey(file: string, passphrase: string = '', kind: string[] = ['-t', 'ed25519']): string {
  execFileSync('ssh-keygen', ['-q', ...kind, '-a', '1', '-C', '', '-N', passphrase, '-f', file]);
  return readFileSync(`${file}.pub`, 'utf8').trim();
}

/** Serves SFTP and forwards ports, but gives no shell. The served folder, at its real path, is the login folder. */
export async function startOpenSsh(options: OpenSshOptions = {}): Promise<OpenSshServer> {
  const { prefix, env } = openSsh();
  const root = options.root ?? temporaryFolder('served');
  const keys = temporaryFolder('keys');
  const files = {
    identityFile: join(keys, 'id_ed25519'),
    lockedIdentityFile: join(keys, 'id_locked'),
    authorizedKeysFile: join(keys, 'authorized_keys'),
    knownHostsFile: join(keys, 'known_hosts'),
  };
  const passphrase = 'open the lock';
  const hostKey = makeKey(join(keys, 'host'), '');
  const authorized = [makeKey(files.identityFile, ''), makeKey(files.lockedIdentityFile, passphrase)];
  writeFileSync(files.authorizedKeysFile, `${authorized.join('\n')}\n`);

  const server = await startServer(
    { ...options, root },
    {
      scheme: 'sftp',
      path: root,
      login: true,
      tls: false,
      configure({ urlHost, port, user, password, state, write }) {
        const sftp = `internal-sftp ${options.sftpArguments ?? ''}`;
        const file = write('sshd_config', [
          // sshd keeps the first value that it reads for a keyword.
          ...(options.config ?? []),
          `ListenAddress ${urlHost}:${port}\nHostKey ${keys}/host\nPidFile none`,
          `AuthorizedKeysFile ${files.authorizedKeysFile}\nStrictModes no\nAllowUsers ${user}`,
          `UsePAM no\nKbdInteractiveAuthentication no\nPasswordAuthentication ${options.auth === 'key' ? 'no' : 'yes'}`,
          `MaxStartups 100\nSubsystem sftp ${sftp}\nForceCommand ${sftp}`,
        ]);
        const accounts = accountFiles(state, { user, password, home: root });
        return asUser({ words: [join(prefix, 'usr/sbin/sshd'), '-D', '-e', '-f', file], env: { ...env, ...accounts } });
      },
    },
  );
  writeFileSync(files.knownHostsFile, `[${server.host}]:${server.port} ${hostKey}\n`);
  const url = options.auth === 'key' ? server.url.replace(/:[^:@/]*@/, '@') : server.url;
  return { ...server, ...files, url, passphrase, hostKey };
}
