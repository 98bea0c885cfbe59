// Servers run under the real user id of the tests, so that each can use the files that the other makes, but never with
// root's power to ignore permissions. Their accounts exist only in files that nss_wrapper reads.
import { execFileSync, spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { isRoot, type UnpackedPackages, unpackPackages } from '../../build/debian.ts';
import type { Command } from './daemon.ts';

export const ordinaryUid: number = isRoot ? 1000 : (process.getuid?.() ?? 1000);
export const ordinaryGid: number = isRoot ? 1000 : (process.getgid?.() ?? 1000);
const END_WITH_PARENT = ['setpriv', '--pdeathsig', 'TERM'];

export interface Account {
  user: string;
  password: string;
  home: string;
}

export function wrappers(): UnpackedPackages {
  return unpackPackages(['libnss-wrapper', 'libuid-wrapper', 'libpam-wrapper']);
}

/** Unpacks a server, and checks that it can be run in the way that it asks for. */
export function unpackServer(packages: string[], identity: 'user' | 'root'): UnpackedPackages {
  const unpacked = unpackPackages(packages);
  wrappers();
  const needsUserNamespace = (identity === 'user') === isRoot;
  if (needsUserNamespace && spawnSync('unshare', ['--map-root-user', 'true']).status !== 0) {
    throw new Error(
      `${packages[0]} runs in a user namespace, and this system allows none. On Ubuntu, allow them with: ` +
        'sudo sysctl kernel.apparmor_restrict_unprivileged_userns=0',
    );
  }
  return unpacked;
}

export function hashPassword(password: string): string {
  return execFileSync('openssl', ['passwd', '-6', '-stdin'], { input: password, encoding: 'utf8' }).trim();
}

/** Writes `passwd` and `group` into `state`, and returns the environment in which they stand for the system's. */
export function accountFiles(state: string, { user, password, home }: Account): Record<string, string> {
  const passwd = [
    `${user}:${hashPassword(password)}:${ordinaryUid}:${ordinaryGid}::${home}:/bin/sh`,
    `ftp:*:1999:${ordinaryGid}::${home}:/bin/sh`,
    'root:*:0:0::/:/bin/sh',
    'nobody:*:65534:65534::/:/bin/false',
  ];
  writeFileSync(join(state, 'passwd'), `${passwd.join('\n')}\n`, { mode: 0o600 });
  writeFileSync(join(state, 'group'), `wherry:x:${ordinaryGid}:\nroot:x:0:\nnogroup:x:65534:\n`, { mode: 0o600 });
  return {
    LD_PRELOAD: join(wrappers().libraries, 'libnss_wrapper.so'),
    NSS_WRAPPER_PASSWD: join(state, 'passwd'),
    NSS_WRAPPER_GROUP: join(state, 'group'),
  };
}

/** For a server that is content as an ordinary user. Root becomes one inside a user namespace. */
export function asUser({ words, env }: Command): Command {
  const namespace = isRoot ? ['unshare', `--map-user=${ordinaryUid}`, `--map-group=${ordinaryGid}`] : [];
  return { words: [...namespace, ...END_WITH_PARENT, ...words], env };
}

export interface RootOptions {
  /** Folders to show at another path, to this server only. */
  mounts?: { folder: string; at: string }[];
  capabilities?: string[];
}

/** For a server that insists on being root. It may chroot, and uid_wrapper lets it believe that it changes user. */
export function asRoot({ words, env }: Command, { mounts = [], capabilities = [] }: RootOptions): Command {
  const preloads = [join(wrappers().libraries, 'libuid_wrapper.so'), env.LD_PRELOAD].join(':');
  const bind = 'mount --no-mtab --bind "$1" "$2" && shift 2 && exec "$@"';
  const serverEnv = { ...env, LD_PRELOAD: preloads, UID_WRAPPER: '1', UID_WRAPPER_ROOT: '1' };
  return {
    words: [
      ...(isRoot ? [] : ['unshare', '--map-root-user']),
      ...mounts.flatMap(({ folder, at }) => ['unshare', '--mount', 'sh', '-c', bind, 'sh', folder, at]),
      ...END_WITH_PARENT,
      `--bounding-set=${['-all', 'sys_chroot', 'net_bind_service', ...capabilities].join(',+')}`,
      '--inh-caps=-all',
      // The wrappers are for the server alone, not for the tools that start it.
      'env',
      ...Object.entries(serverEnv).map(([name, value]) => `${name}=${value}`),
      ...words,
    ],
    env: {},
  };
}
