import { execFileSync, spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { cachedFolder } from './cache.ts';

export const isRoot: boolean = process.getuid?.() === 0;
export const isDebian: boolean = existsSync('/etc/debian_version');

export interface UnpackedPackages {
  /** Stands for `/`: a package's /usr/sbin/nginx is at `prefix`/usr/sbin/nginx. */
  prefix: string;
  libraries: string;
  /** Lets the unpacked programs find the unpacked libraries. */
  env: { LD_LIBRARY_PATH: string };
}

function run(command: string, args: string[], cwd?: string): string {
  const env = { ...process.env, LC_ALL: 'C', DEBIAN_FRONTEND: 'noninteractive' };
  return execFileSync(command, args, { cwd, env, encoding: 'utf8', stdio: 'pipe' });
}

function installCommand(packages: string[]): string {
  return `sudo apt-get install --no-install-recommends ${packages.join(' ')}`;
}

function download(packages: string[], folder: string, aptOptions: string[]): void {
  const plan = run('apt-get', [...aptOptions, 'install', '--simulate', '--no-install-recommends', ...packages]);
  const lacking = plan.match(/(?<=^Inst )\S+/gm) ?? [];
  run('apt-get', [...aptOptions, 'download', ...new Set([...packages, ...lacking])], folder);
}

function downloadWithOwnIndex(packages: string[], folder: string): void {
  mkdirSync(join(folder, 'lists/partial'), { recursive: true });
  const aptOptions = ['-o', `Dir::State::Lists=${folder}/lists`, '-o', `Dir::Cache=${folder}`];
  run('apt-get', [...aptOptions, 'update']);
  download(packages, folder, aptOptions);
}

/** Unpacks packages, and what they need that the system lacks, into the cache. Needs no root and installs nothing. */
export function unpackPackages(packages: string[]): UnpackedPackages {
  if (!isDebian) throw new Error(`${packages[0]} comes from a Debian package, and this system is not Debian or Ubuntu`);
  const recipe = `${packages.join(' ')} ${process.arch} ${readFileSync('/etc/debian_version', 'utf8')}`;
  const name = `${packages[0]}-${createHash('sha256').update(recipe).digest('hex').slice(0, 8)}`;
  const prefix = cachedFolder(name, (folder) => {
    const downloads = join(folder, 'downloads');
    mkdirSync(downloads);
    try {
      download(packages, downloads, []);
    } catch {
      // The system's index is absent or stale, and only root could refresh it.
      downloadWithOwnIndex(packages, downloads);
    }
    for (const file of readdirSync(downloads).filter((entry) => entry.endsWith('.deb'))) {
      run('dpkg', ['-x', join(downloads, file), folder]);
    }
    rmSync(downloads, { recursive: true });
  });
  const triplet = `${process.arch === 'arm64' ? 'aarch64' : 'x86_64'}-linux-gnu`;
  const libraries = join(prefix, 'usr/lib', triplet);
  return { prefix, libraries, env: { LD_LIBRARY_PATH: `${libraries}:${join(prefix, 'lib', triplet)}` } };
}

function missingPackages(packages: string[]): string[] {
  // biome-ignore lint/suspicious/noTemplateCurlyInString: this is dpkg-query's own syntax
  const format = '${db:Status-Status} ${Package}\n';
  // Since Debian 13, some libraries' names end in t64.
  const names = packages.flatMap((name) => [name, `${name}t64`]);
  const listed = spawnSync('dpkg-query', ['--show', '--showformat', format, ...names], { encoding: 'utf8' }).stdout;
  const installed = new Set(listed.match(/(?<=^installed )\S+/gm));
  return packages.filter((name) => !installed.has(name) && !installed.has(`${name}t64`));
}

/** On Debian, installs what is missing when run as root, and otherwise throws with the command to run. */
export function installPackages(packages: string[]): void {
  if (!isDebian) return;
  const missing = missingPackages(packages);
  if (missing.length === 0) return;
  if (!isRoot) throw new Error(`System packages are missing. Install them with: ${installCommand(missing)}`);
  console.error(`Installing ${missing.join(', ')}…`);
  run('apt-get', ['update']);
  run('apt-get', ['-o', 'DPkg::Lock::Timeout=300', 'install', '--yes', '--no-install-recommends', ...missing]);
}
