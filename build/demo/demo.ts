import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { SavedSites } from '../../engine/sites/saved-sites.ts';
import { openWindow, prepareWindow } from '../open-window.ts';
import { startSampleSites } from './sample-sites.ts';

const runtime = prepareWindow();
const folder = mkdtempSync(join(tmpdir(), 'wherry-demo-'));
try {
  const { ftp, http } = await startSampleSites(folder);
  const settings = join(folder, 'settings');
  const saved = new SavedSites({ folder: settings, onNotice: console.error });
  for (const [name, { url }] of Object.entries({ 'Sample FTP site': ftp, 'Sample HTTP site': http })) {
    await saved.save({ name, url, folder: '', localFolder: null, options: {}, note: '' });
  }
  console.error(`Two sample sites are up, and will be deleted when the window closes:\n  ${ftp.url}\n  ${http.url}`);
  process.exitCode = await openWindow(runtime, [ftp.url, http.url], { WHERRY_HOME: settings });
  ftp.stop();
  http.stop();
} finally {
  rmSync(folder, { recursive: true, force: true });
}
