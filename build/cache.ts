import { existsSync, mkdirSync, mkdtempSync, renameSync, rmSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';

/** Downloads live outside the checkout, so that every clone shares them. */
export const cacheRoot: string =
  process.env.WHERRY_CACHE ?? join(process.env.XDG_CACHE_HOME ?? join(homedir(), '.cache'), 'wherry-dev');

/**
 * Returns the cache's folder of this name, which `fill` makes if it is not there yet. The folder appears whole or not
 * at all, so processes may race for it, and one that is killed leaves nothing half made.
 */
export function cachedFolder(name: string, fill: (folder: string) => void): string {
  const folder = join(cacheRoot, name);
  if (existsSync(folder)) return folder;
  mkdirSync(cacheRoot, { recursive: true });
  const draft = mkdtempSync(`${folder}.draft-`);
  try {
    fill(draft);
    renameSync(draft, folder);
  } catch (error) {
    const anotherProcessWon = existsSync(folder);
    if (!anotherProcessWon) throw error;
  } finally {
    rmSync(draft, { recursive: true, force: true });
  }
  return folder;
}
