import { randomBytes } from 'node:crypto';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { describeWith, nginx, startNginx, temporaryFolder } from '../servers/index.ts';
import { writeTree } from '../support/trees.ts';
import { electron, type LaunchOptions, launchApp } from './launch.ts';
import { button, changeSettings, expectState, expectText, panelRow } from './panel.ts';
import { checkScreen, pane } from './window.ts';

async function launch(options: LaunchOptions) {
  const wherry = await launchApp(options);
  onTestFinished(wherry.kill);
  return wherry;
}

describeWith([electron, nginx], 'the queue across restarts', () => {
  it('finishes a download after a quit and a kill, without fetching the first half twice', async () => {
    const content = randomBytes(40e6);
    const server = await startNginx();
    onTestFinished(server.stop);
    writeFileSync(join(server.root, 'disc.iso'), content);
    const local = temporaryFolder();

    const first = await launch({ args: [local, server.url] });
    const { home } = first;
    await changeSettings(first.page, { speedLimit: 100_000 });
    await pane(first.page, 'right').select('disc.iso');
    await first.page.keyboard.press('F5');
    await expectState(panelRow(first.page, 'disc.iso'), 'Copying');
    const question = first.page.getByRole('alertdialog', { name: 'Quit with work under way?' });
    const closeWindow = () => first.app.evaluate(({ BrowserWindow }) => BrowserWindow.getAllWindows()[0].close());
    await closeWindow();
    await expectText(question, 'A transfer is under way.');
    await checkScreen(first, 'quit');
    await button(question, 'Cancel').click();
    await expectState(panelRow(first.page, 'disc.iso'), 'Copying');
    await closeWindow();
    await Promise.all([first.app.waitForEvent('close'), button(question, 'Quit').dispatchEvent('click')]);

    const second = await launch({ home });
    const row = panelRow(second.page, 'disc.iso');
    await expectState(row, 'Paused');
    await button(row, 'Resume').click();
    // The page itself slows the job down again, so that a busy machine cannot let it finish.
    await row.evaluate(async (element) => {
      const limit = (speedLimit) => window.wherry.invoke('settings.change', { speedLimit });
      const reach = async (share) => {
        while (!(element.querySelector('progress')?.value > share)) await new Promise((next) => setTimeout(next, 20));
      };
      await limit(12e6).then(() => reach(0.45));
      await limit(5e6).then(() => reach(0.6));
      await limit(100_000);
    });
    await second.kill();
    expect(readdirSync(local)).toEqual([expect.stringMatching(/^disc\.iso_.*-part$/)]);

    await server.restart();
    const loggedBefore = server
      .log()
      .split('\n')
      .filter((line) => line.includes('GET /disc.iso')).length;
    writeFileSync(join(second.wherryHome, 'queue/torn.jsonl'), 'not a journal\n');

    const third = await launch({ home });
    await expectText(panelRow(third.page, 'disc.iso'), /^Paused.* of 40\.0 MB/s);
    await third.page.getByText(/torn\.jsonl/).waitFor();
    await checkScreen(third, 'restored');
    await changeSettings(third.page, { speedLimit: null });
    const offer = third.page.getByText('1 unfinished transfer is ready to resume.');
    await button(third.page.locator('.notice', { has: offer }), 'Resume').click();
    await expectState(panelRow(third.page, 'disc.iso'), 'Done');

    expect(readdirSync(local)).toEqual(['disc.iso']);
    expect(readFileSync(join(local, 'disc.iso')).equals(content)).toBe(true);
    const requests = [...server.log().matchAll(/"GET \/disc\.iso [^"]*" \d+ (\d+)/g)].slice(loggedBefore);
    const fetched = requests.reduce((sum, [, bytes]) => sum + Number(bytes), 0);
    expect(fetched).toBeGreaterThan(0);
    expect(fetched).toBeLessThan(content.length / 2);
    const setAside = readdirSync(join(third.wherryHome, 'queue')).filter((name) => name.startsWith('torn'));
    expect(setAside.map((name) => readFileSync(join(third.wherryHome, 'queue', name), 'utf8'))).toEqual([
      'not a journal\n',
    ]);
  });

  it('takes back its offer to resume once one of the jobs has been dealt with', async () => {
    const source = writeTree(temporaryFolder(), { 'a.bin': 'a'.repeat(2e6), 'b.bin': 'b'.repeat(2e6) });
    const server = await startNginx({ root: source });
    onTestFinished(server.stop);
    const first = await launch({ args: [temporaryFolder(), server.url] });
    await changeSettings(first.page, { speedLimit: 10_000 });
    for (const name of ['a.bin', 'b.bin']) {
      await pane(first.page, 'right').select(name);
      await first.page.keyboard.press('F5');
      await expectState(panelRow(first.page, name), 'Copying');
    }
    await button(first.page, 'Pause all').click();
    for (const name of ['a.bin', 'b.bin']) await expectState(panelRow(first.page, name), 'Paused');
    await first.close();

    const { page } = await launch({ home: first.home });
    await page.getByText('2 unfinished transfers are ready to resume.').waitFor();
    await button(panelRow(page, 'a.bin'), 'Stop').click();
    await expect.poll(() => page.locator('.notice').count()).toBe(0);
    await expectState(panelRow(page, 'b.bin'), 'Paused');
  });
});
