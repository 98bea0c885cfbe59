// How the installed app presents itself to the system, for Forge and electron-builder alike.
import { join } from 'node:path';
import { checkout, manifest } from '../paths.ts';

export const APP_ID: string = 'app.wherry.Wherry';
/** links.nsh repeats these for Windows. */
export const LINK_SCHEMES: string[] = ['ftp', 'ftpes', 'ftps', 'sftp'];
export const LINK_TYPES: string[] = LINK_SCHEMES.map((scheme) => `x-scheme-handler/${scheme}`);
/** Without its extension. */
export const icon: string = join(checkout, 'build/icons/icon');

/** In place of package.json, most of which is about development. */
export function appManifest(): Record<string, string> {
  const { name, productName, version, description, license } = manifest;
  const author = 'The Wherry contributors';
  const entry = { type: 'module', main: 'main/main.js', desktopName: `${name}.desktop` };
  return { name, productName, version, description, license, author, ...entry };
}
