import { join } from 'node:path';
import { removeFolder, temporaryFolder } from './temporary-folder.ts';

/** Gives the run a temporary folder of its own, and keeps every test away from the user's real stored files. */
export default function setUp(): () => void {
  const folder = temporaryFolder('run');
  process.env[process.platform === 'win32' ? 'TEMP' : 'TMPDIR'] = folder;
  process.env.WHERRY_HOME = join(folder, 'home');
  return () => removeFolder(folder);
}
