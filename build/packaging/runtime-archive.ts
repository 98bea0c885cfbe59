import { execFileSync } from 'node:child_process';
import { copyFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { cachedFolder } from '../cache.ts';
import { installPackages } from '../debian.ts';
import { type ElectronRuntime, wantedElectronVersion } from '../electron-runtime.ts';

/** A folder with the fallback runtime, zipped and named as the official download that Forge would otherwise fetch. */
export function runtimeArchiveFolder({ executable, version }: ElectronRuntime): string {
  return cachedFolder(`electron-${version}-as-${wantedElectronVersion()}`, (folder) => {
    installPackages(['zip']);
    const runtime = dirname(executable);
    const archive = join(folder, `electron-v${wantedElectronVersion()}-linux-x64.zip`);
    execFileSync('zip', ['-q0r', archive, '.', '-x', 'resources/?*', 'LICENSE.electron.txt'], { cwd: runtime });
    copyFileSync(join(runtime, 'LICENSE.electron.txt'), join(folder, 'LICENSE'));
    writeFileSync(join(folder, 'version'), version);
    execFileSync('zip', ['-q0m', archive, 'LICENSE', 'version'], { cwd: folder });
  });
}
