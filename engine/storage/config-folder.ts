import { homedir } from 'node:os';
import { join, resolve } from 'node:path';

/** Where everything that Wherry stores lives. The window and the command line share it. */
export function configFolder(): string {
  const { WHERRY_HOME, XDG_CONFIG_HOME, APPDATA } = process.env;
  if (WHERRY_HOME) return resolve(WHERRY_HOME);
  if (process.platform === 'win32') return join(APPDATA || join(homedir(), 'AppData', 'Roaming'), 'Wherry');
  if (process.platform === 'darwin') return join(homedir(), 'Library', 'Application Support', 'Wherry');
  return join(XDG_CONFIG_HOME || join(homedir(), '.config'), 'wherry');
}
