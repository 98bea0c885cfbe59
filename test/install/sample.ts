import assert from 'node:assert/strict';
import { randomBytes } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { manifest } from '../../build/paths.ts';
import { startNginx } from '../servers/nginx.ts';
import { type OpenSshServer, startOpenSsh } from '../servers/openssh.ts';
import type { TestServer } from '../servers/server.ts';
import { startVsftpd } from '../servers/vsftpd.ts';
import { temporaryFolder } from '../support/temporary-folder.ts';

export const SAMPLE_NAME: string = 'sample.bin';

/** One file, served over FTP, SFTP and WebDAV. The last two show that the packages which load on first use are there. */
export interface Sample {
  ftp: TestServer;
  sftp: OpenSshServer;
  dav: TestServer;
  /** Throws unless the file at `path` has the sample's bytes. */
  checkCopy(path: string): void;
  stop(): Promise<unknown>;
}

export async function serveSample(): Promise<Sample> {
  const root = temporaryFolder('served');
  const content = randomBytes(3_000_000);
  writeFileSync(join(root, SAMPLE_NAME), content);
  const [ftp, sftp, dav] = await Promise.all([
    startVsftpd({ root }),
    startOpenSsh({ root }),
    startNginx({ root, dav: true }),
  ]);
  return {
    ftp,
    sftp,
    dav,
    checkCopy: (path) => assert(readFileSync(path).equals(content), `${path} differs from the server's file.`),
    stop: () => Promise.all([ftp.stop(), sftp.stop(), dav.stop()]),
  };
}

export function passed(what: string): void {
  console.log(`  ok: ${what}`);
}

/** `wherry` runs the installed command in `folder`, and returns what it prints. */
export function checkCommand(wherry: (...args: string[]) => string, folder: string, sample: Sample): void {
  assert.equal(wherry('--version').trim(), manifest.version);
  assert.match(wherry('--help'), /^\s+(\$ )?wherry cp \S/m, 'The help has no example.');
  writeFileSync(join(folder, 'known_hosts'), readFileSync(sample.sftp.knownHostsFile));
  for (const protocol of ['ftp', 'sftp', 'dav'] as const) {
    wherry('cp', '--known-hosts', 'known_hosts', sample[protocol].url + SAMPLE_NAME, `by-${protocol}.bin`);
    sample.checkCopy(join(folder, `by-${protocol}.bin`));
  }
  passed('wherry --version, --help, and cp from vsftpd, OpenSSH and nginx');
}
