// The command line with which each client does a stage's work.
import { execFileSync } from 'node:child_process';
import { dirname, join } from 'node:path';
import { builtCommand } from '../../build/paths.ts';
import { LARGE_FILE } from './data.ts';
import { CONNECTIONS } from './settings.ts';
import type { Stage } from './stage.ts';

/** The two ends of a copy, in order, with the large file's name on the source. */
function ends({ action, data }: Stage, remoteFolder: string, localFolder: string): [string, string] {
  const [from, to] = action === 'up' ? [`${localFolder}/`, remoteFolder] : [remoteFolder, `${localFolder}/`];
  return [data.kind === 'file' ? from + LARGE_FILE : from, to];
}

function remotePath({ remote }: Stage): string {
  return new URL(remote).pathname;
}

function sshOptions({ server }: Stage): string[] {
  return ['-F', '/dev/null', '-i', `${server.identityFile}`, '-o', `UserKnownHostsFile=${server.knownHostsFile}`];
}

/** The arguments for Node. */
export function wherry(stage: Stage): string[] {
  const { action, data, remote, local, server } = stage;
  const flags = ['--connections', String(CONNECTIONS)];
  if (server.caFile) flags.push('--ca', server.caFile);
  if (server.identityFile) flags.push('--identity', server.identityFile, '--known-hosts', `${server.knownHostsFile}`);
  if (action === 'list') return [builtCommand, 'ls', '-l', ...flags, remote];
  if (action === 'sync') return [builtCommand, 'sync', ...flags, remote, local];
  if (data.kind === 'file') return [builtCommand, 'cp', ...flags, ...ends(stage, remote, local)];
  const intoParent = action === 'up' ? [local, server.url] : [remote, `${dirname(local)}/`];
  return [builtCommand, 'cp', '-r', ...flags, ...intoParent];
}

function lftp(stage: Stage, get: string): string[] {
  const { protocol, action, data, server } = stage;
  const [from, to] = ends(stage, remotePath(stage), stage.local);
  const setUp = {
    FTP: 'set ftp:ssl-allow no',
    FTPS: `set ftp:ssl-force yes; set ftp:ssl-protect-data yes; set ssl:ca-file ${server.caFile}`,
    HTTP: 'set http:use-propfind no',
    SFTP: `set sftp:connect-program "ssh -a -x ${sshOptions(stage).join(' ')}"`,
  }[protocol];
  const login = protocol === 'HTTP' ? '' : `-u ${server.user},${server.password}`;
  const site = `${protocol.toLowerCase().replace('ftps', 'ftp')}://${server.host}:${server.port}`;
  const work = {
    entries: `cls -l ${from}`,
    tree: `mirror ${action === 'up' ? '--reverse' : ''} --parallel=${CONNECTIONS} ${from} ${to}`,
    file: `${action === 'up' ? 'put' : get} -O ${to} ${from}`,
  }[data.kind];
  return ['lftp', '--norc', '-c', `${setUp}; open ${login} ${site}; ${work}`];
}

function rclone(stage: Stage, streams: number): string[] {
  const { protocol, action, server } = stage;
  const login = `host=${server.host},port=${server.port},user=${server.user}`;
  const password = execFileSync('rclone', ['obscure', server.password], { encoding: 'utf8' }).trim();
  const backEnd = {
    FTP: `ftp,${login},pass=${password}`,
    // Its TLS 1.3 handshake with vsftpd fails.
    FTPS: `ftp,${login},pass=${password},explicit_tls,disable_tls13,no_check_certificate`,
    HTTP: `http,url='${server.url}'`,
    SFTP: `sftp,${login},key_file=${server.identityFile},shell_type=none,disable_hashcheck`,
  }[protocol];
  const remote = `:${backEnd}:${protocol === 'HTTP' ? remotePath(stage).slice(1) : remotePath(stage)}`;
  const flags = ['--config=', `--transfers=${CONNECTIONS}`, `--checkers=${CONNECTIONS}`];
  if (action === 'list') return ['rclone', 'lsl', ...flags, remote];
  flags.push(`--multi-thread-streams=${streams}`, '--multi-thread-cutoff=16M');
  return ['rclone', action === 'sync' ? 'sync' : 'copy', ...flags, ...ends(stage, remote, stage.local)];
}

function curl({ action, remote, local, server }: Stage): string[] {
  const words = ['curl', '--disable', '--silent', '--show-error', '--fail'];
  if (server.caFile) words.push('--ssl-reqd', '--cacert', server.caFile);
  // curl's FTP paths start at the login folder, unless they start with a second slash.
  const url = remote.replace(/^ftp(?:es)?:(\/\/[^/]+)/, 'ftp:$1/') + LARGE_FILE;
  return [...words, action === 'up' ? '--upload-file' : '--output', join(local, LARGE_FILE), url];
}

function scp(stage: Stage): string[] {
  const { data, local, server } = stage;
  const [from, to] = ends(stage, `${server.user}@${server.host}:${remotePath(stage)}`, local);
  const paths = data.kind === 'file' ? [from, to] : ['-r', from.slice(0, -1), dirname(to)];
  return ['scp', '-q', '-s', '-P', String(server.port), ...sshOptions(stage), ...paths];
}

/** Splitting a file is faster on some links and slower on others, so the peers that can are tried both ways. */
export const peers = {
  lftp: (stage: Stage): string[] => lftp(stage, 'get'),
  'lftp pget': (stage: Stage): string[] => lftp(stage, `pget -n ${CONNECTIONS}`),
  rclone: (stage: Stage): string[] => rclone(stage, 0),
  'rclone split': (stage: Stage): string[] => rclone(stage, CONNECTIONS),
  curl,
  scp,
};

export type Peer = keyof typeof peers;
