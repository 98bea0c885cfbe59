import { resolve } from 'node:path';
import { toWherryError } from '../../../shared/errors.ts';
import { hostAliases, loadSshConfig, type SshConfig } from '../../protocols/sftp/ssh/config-file.ts';
import { settingsFor } from '../../protocols/sftp/ssh/host-settings.ts';
import { inSshFolder } from '../../protocols/sftp/ssh/user-files.ts';
import type { Entry, Unusable } from './entry.ts';

export function isSshConfig(text: string): boolean {
  return /^[ \t]*(host|match|include)[ \t=]+\S/im.test(text) && !/^[ \t]*\[.*\][ \t]*$/m.test(text);
}

/** `isInUse`: this is the file that every connection reads, so what a site cannot hold can be left to it. */
function readHost(config: SshConfig, name: string, isInUse: boolean): Entry | Unusable {
  const settings = settingsFor(config, { host: name });
  const { host, port, user, identityFiles, jumps, proxyCommand, agent, hostKeyAlias, knownHostsFiles } = settings;
  const entry = { name, folders: [], protocol: 'sftp', user: user ?? '', path: '' };
  if (proxyCommand !== null) return { ...entry, reason: 'It needs a ProxyCommand, which Wherry does not run.' };
  const needsConfig = jumps.length + knownHostsFiles.length > 0 || identityFiles.length > 1 || agent || hostKeyAlias;
  if (needsConfig && isInUse) return { ...entry, host: name, port: '' };
  const losses = [
    jumps.length > 0 && 'The jump host is left out. Wherry follows ProxyJump only in ~/.ssh/config.',
    identityFiles.length > 1 && 'Only its first key is used.',
  ];
  return {
    ...entry,
    host,
    port: String(port),
    identity: identityFiles[0],
    losses: losses.filter((loss) => loss !== false),
  };
}

/** Each name after `Host` that is no pattern becomes a site. */
export async function readSshConfig(path: string, charset: string | null): Promise<(Entry | Unusable)[]> {
  const config = await loadSshConfig(path, charset);
  return hostAliases(config).map((name) => {
    try {
      return readHost(config, name, resolve(path) === inSshFolder('config'));
    } catch (thrown) {
      return { name, folders: [], reason: toWherryError(thrown).message };
    }
  });
}
