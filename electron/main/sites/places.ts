import { access, readdir, readFile } from 'node:fs/promises';
import { homedir } from 'node:os';
import { basename, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { app } from 'electron';
import { urlOfPath } from '../../../engine/protocols/file/local-path.ts';
import type { Place } from '../../../shared/ipc/sites.ts';
import { mountedFolders } from './mounts.ts';

const USER_FOLDERS = [
  ['desktop', 'Desktop'],
  ['documents', 'Documents'],
  ['downloads', 'Downloads'],
] as const;
/** A network drive that is this slow to answer is there, but not reachable at the moment. */
const PATIENCE = 500;

export function isPresent(path: string | Buffer): Promise<boolean> {
  const found = access(path).then(
    () => true,
    () => false,
  );
  return Promise.race([found, sleep(PATIENCE, true, { ref: false })]);
}

function place(kind: Place['kind'], name: string, path: string): Place {
  return { kind, name, url: urlOfPath(path).safeHref };
}

async function userFolder([kind, usualName]: (typeof USER_FOLDERS)[number]): Promise<Place[]> {
  const usual = join(homedir(), usualName);
  let known: string;
  try {
    known = app.getPath(kind);
  } catch {
    // Windows throws for a folder that has been redirected to a drive that is gone.
    return [];
  }
  // Where the desktop names no such folder, Electron gives the home folder.
  const path = known === homedir() ? usual : known;
  return (await isPresent(path)) ? [place(kind, basename(path), path)] : [];
}

async function drives(): Promise<Place[]> {
  if (process.platform === 'win32') {
    const letters = [...'CDEFGHIJKLMNOPQRSTUVWXYZ'];
    const present = await Promise.all(letters.map((letter) => isPresent(`${letter}:\\`)));
    return letters.filter((_, index) => present[index]).map((letter) => place('drive', `${letter}:`, `${letter}:\\`));
  }
  // A system that hides its mounts still has its root.
  const paths =
    process.platform === 'darwin'
      ? (await readdir('/Volumes', { withFileTypes: true }).catch(() => []))
          .filter((entry) => entry.isDirectory() && !entry.name.startsWith('.'))
          .map(({ name }) => `/Volumes/${name}`)
      : mountedFolders(await readFile('/proc/self/mounts', 'utf8').catch(() => ''));
  return [place('drive', 'Computer', '/'), ...paths.map((path) => place('drive', basename(path), path))];
}

export async function findPlaces(): Promise<Place[]> {
  const others = await Promise.all([...USER_FOLDERS.map(userFolder), drives()]);
  return [place('home', 'Home', homedir()), ...others.flat()];
}
