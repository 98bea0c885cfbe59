import { homedir } from 'node:os';
import { join, sep } from 'node:path';

export interface UsualPlace {
  readonly program: string;
  /** A file, or a folder of .duck files. */
  readonly path: string;
}

/** Where other programs keep their sites, on any system. */
export function usualPlaces(): UsualPlace[] {
  const home = homedir();
  const config = process.env.XDG_CONFIG_HOME || join(home, '.config');
  const roaming = process.env.APPDATA || join(home, 'AppData', 'Roaming');
  const places = {
    FileZilla: [
      join(config, 'filezilla'),
      join(home, '.filezilla'),
      join(home, '.var/app/org.filezillaproject.Filezilla/config/filezilla'),
      join(roaming, 'FileZilla'),
    ].map((folder) => join(folder, 'sitemanager.xml')),
    WinSCP: [roaming, join(home, 'Documents')].map((folder) => join(folder, 'WinSCP.ini')),
    Cyberduck: [
      join(home, 'Library/Group Containers/G69SCX94XU.duck/Library/Application Support/duck'),
      join(home, 'Library/Application Support/Cyberduck'),
      join(roaming, 'Cyberduck'),
      join(home, '.duck'),
    ].map((folder) => join(folder, 'Bookmarks')),
    OpenSSH: [join(home, '.ssh', 'config')],
  };
  return Object.entries(places).flatMap(([program, paths]) => paths.map((path) => ({ program, path })));
}

export function fromHome(path: string): string {
  return path.startsWith(homedir() + sep) ? `~${path.slice(homedir().length)}` : path;
}
