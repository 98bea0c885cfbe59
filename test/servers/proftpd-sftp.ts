import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { temporaryFolder } from '../support/temporary-folder.ts';
import { makeKey } from './openssh.ts';
import { startProftpd } from './proftpd.ts';
import type { ServerOptions, TestServer } from './server.ts';

/** An SFTP server that shares no code with OpenSSH. */
export async function startProftpdSftp(options: ServerOptions = {}): Promise<TestServer & { knownHostsFile: string }> {
  const keys = temporaryFolder('keys');
  const hostKey = makeKey(join(keys, 'host'), '', ['-t', 'ecdsa', '-m', 'PEM']);
  const config = ['LoadModule mod_sftp.c', 'SFTPEngine on', `SFTPHostKey ${keys}/host`, ...(options.config ?? [])];
  const server = await startProftpd({ ...options, config });
  const knownHostsFile = join(keys, 'known_hosts');
  writeFileSync(knownHostsFile, `[${server.host}]:${server.port} ${hostKey}\n`);
  return { ...server, url: server.url.replace(/^ftp/, 'sftp'), knownHostsFile };
}
