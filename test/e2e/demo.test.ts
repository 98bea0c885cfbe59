import { expect, it, onTestFinished } from 'vitest';
import { startSampleSites } from '../../build/demo/sample-sites.ts';
import { describeWith } from '../support/describe-with.ts';
import { temporaryFolder } from '../support/temporary-folder.ts';
import { electron, launchApp } from './launch.ts';
import { pane } from './window.ts';

describeWith(electron, 'the demo', () => {
  it('shows a folder that was copied to a web server, which makes folders by itself, and names its tab', async () => {
    const { ftp, http } = await startSampleSites(temporaryFolder('demo'));
    onTestFinished(ftp.stop);
    onTestFinished(http.stop);
    const { page, close } = await launchApp({ args: [ftp.url, http.url] });
    onTestFinished(close);
    await pane(page, 'right').row('releases').waitFor();
    await pane(page, 'left').select('website');
    await page.keyboard.press('F5');
    await expect.poll(pane(page, 'right').names).toContain('website');
    await pane(page, 'right').row('website').click({ button: 'middle' });
    const tabs = pane(page, 'right').root.getByRole('tab');
    await expect.poll(() => tabs.allTextContents()).toEqual(['127.0.0.1', 'website · 127.0.0.1']);
  });
});
