import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { openWindow, prepareWindow } from '../open-window.ts';
import { startSampleSites } from './sample-sites.ts';

const runtime = prepareWindow();
const folder = mkdtempSync(join(tmpdir(), 'wherry-demo-'));
try {
  const { ftp, http } = await startSampleSites(folder);
  console.error(`Two sample sites are up, and will be deleted when the window closes:\n  ${ftp.url}\n  ${http.url}`);
  process.exitCode = await openWindow(runtime, [ftp.url, http.url], { WHERRY_HOME: join(folder, 'settings') });
  ftp.stop();
  http.stop();
} finally {
  rmSync(folder, { recursive: true, force: true });
}
