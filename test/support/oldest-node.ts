import { execFileSync } from 'node:child_process';
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { cachedFolder } from '../../build/cache.ts';
import { fetchTarball } from '../../build/programs.ts';

const OLDEST = '20.18.1';

/** The path of the oldest Node that Wherry supports. Off Linux it is the Node that runs the tests. */
export function oldestNode(): string {
  if (process.platform !== 'linux') return process.execPath;
  const folder = cachedFolder(`node-${OLDEST}-${process.arch}`, (draft) => {
    const tarball = fetchTarball(`node-linux-${process.arch}@${OLDEST}`, draft);
    execFileSync('tar', ['-xzf', tarball, '--no-same-owner', '--strip-components=1', 'package/bin/node'], {
      cwd: draft,
    });
    rmSync(tarball);
  });
  return join(folder, 'bin/node');
}
