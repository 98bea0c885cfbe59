import { expect, it } from 'vitest';
import { mountedFolders } from '../../../../electron/main/sites/mounts.ts';

it('finds drives and shares among the mounts, and leaves out the system’s own', () => {
  const table = [
    '/dev/sda1 / ext4',
    'proc /proc proc',
    '/dev/sdb1 /media/me/USB\\040STICK vfat',
    'nas:/a /srv/nas nfs4',
    '',
  ];
  expect(mountedFolders(table.join(' rw 0 0\n'))).toEqual(['/media/me/USB STICK', '/srv/nas']);
});
