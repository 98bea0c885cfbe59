import { execFileSync, spawnSync } from 'node:child_process';
import { statfsSync } from 'node:fs';
import { temporaryFolder } from '../support/temporary-folder.ts';

/** A file system of its own, which a test can fill. */
export interface SmallDisk {
  readonly root: string;
  /** Leaves about `room` bytes free. False if writers took that room meanwhile. */
  fill(room: number): boolean;
  empty(): void;
  remove(): void;
}

export function mountSmallDisk(): SmallDisk {
  const root = temporaryFolder('disk');
  try {
    execFileSync('mount', ['-t', 'tmpfs', '-o', 'size=300m', 'tmpfs', root], { stdio: 'pipe' });
  } catch (cause) {
    throw new Error('The fault test mounts a small disk to fill, which needs root on Linux.', { cause });
  }
  return {
    root,
    fill(room) {
      const { blocks, bfree, bsize } = statfsSync(root);
      const size = (blocks - bfree + 1) * bsize + room;
      return spawnSync('mount', ['-o', `remount,size=${size}`, root]).status === 0;
    },
    empty: () => void execFileSync('mount', ['-o', 'remount,size=300m', root]),
    remove: () => void execFileSync('umount', ['--lazy', root]),
  };
}

export function smallDisk(): void {
  mountSmallDisk().remove();
}
