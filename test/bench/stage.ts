import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { startNginx } from '../servers/nginx.ts';
import { type OpenSshServer, startOpenSsh } from '../servers/openssh.ts';
import type { ServerOptions, TestServer } from '../servers/server.ts';
import { startVsftpd } from '../servers/vsftpd.ts';
import type { Scope } from '../support/scope.ts';
import { type Data, scratchFolder, writeData } from './data.ts';
import { startDelayLink } from './delay-link.ts';

export interface Work {
  protocol: 'FTP' | 'FTPS' | 'HTTP' | 'SFTP';
  /** `sync` is a download into a folder that is already up to date. */
  action: 'down' | 'up' | 'list' | 'sync';
  data: Data;
  roundTripMs?: number;
}

/** A running server, and data that waits to be moved between its folder `data` and a local one. */
export interface Stage extends Work {
  server: TestServer & Partial<OpenSshServer>;
  /** The URL of the server's folder, with a final slash. */
  remote: string;
  local: string;
  /** The local paths of the folder with the data, and of the one that is to get it. */
  source: string;
  target: string;
  /** Where the clients run, unless on loopback. */
  namespace: string | undefined;
}

function startServerFor(protocol: Work['protocol'], options: ServerOptions): Promise<TestServer> {
  if (protocol === 'SFTP') return startOpenSsh({ ...options, auth: 'key' });
  if (protocol === 'HTTP') return startNginx({ ...options, config: ['access_log off;'] });
  const config = ['xferlog_enable=NO', 'log_ftp_protocol=NO'];
  return startVsftpd({ ...options, config, tls: protocol === 'FTPS' ? 'explicit' : undefined });
}

export async function setStage(scope: Scope, work: Work): Promise<Stage> {
  const folder = scratchFolder(scope);
  const [served, local] = [join(folder, 'server/data'), join(folder, 'client/data')];
  const [source, target] = work.action === 'up' ? [local, served] : [served, local];
  writeData(source, work.data);
  mkdirSync(target, { recursive: true });

  const link = work.roundTripMs ? await startDelayLink(scope, work.roundTripMs) : undefined;
  const server = await startServerFor(work.protocol, { root: join(folder, 'server'), ...link?.server });
  scope.defer(server.stop);
  return { ...work, server, remote: `${server.url}data/`, local, source, target, namespace: link?.client.namespace };
}
