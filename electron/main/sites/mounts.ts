const USERS_MOUNTS = /^\/(media|mnt|run\/media)(\/|$)/;
const NETWORK_TYPES = /^(nfs4?|cifs|smb3|fuse\.(sshfs|rclone))$/;

/** The drives and network shares in the text of /proc/self/mounts, without the system's own mounts. */
export function mountedFolders(table: string): string[] {
  const folders = table.split('\n').flatMap((line) => {
    const [, escaped = '', type = ''] = line.split(' ');
    if (escaped === '/' || type === 'tmpfs' || !(USERS_MOUNTS.test(escaped) || NETWORK_TYPES.test(type))) return [];
    return escaped.replace(/\\([0-7]{3})/g, (_, octal: string) => String.fromCharCode(Number.parseInt(octal, 8)));
  });
  return [...new Set(folders)];
}
