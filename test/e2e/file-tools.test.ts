import {
  chmodSync,
  existsSync,
  mkdirSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  truncateSync,
  writeFileSync,
} from 'node:fs';
import { basename, join } from 'node:path';
import iconv from 'iconv-lite';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { describeWith, startVsftpd, type TestServer, temporaryFolder, vsftpd } from '../servers/index.ts';
import { electron, type LaunchedApp, launchApp } from './launch.ts';
import { button, changeSettings, expectState, expectText, panelRow, showTab, watchNotifications } from './panel.ts';
import { checkScreen, pane, runCommand } from './window.ts';

const RUSSIAN = 'Паром переходит через реку на рассвете, и на нём всегда много рыбаков с большими корзинами.';
const PAGE = '<h1>Hello</h1><script>document.title = "ran"</script>';
const DRAWING = `<svg xmlns="http://www.w3.org/2000/svg" width="320" height="200" onload="top.document.title = 'ran'">
<path d="M60 130h200l-30 40H90zM160 20v100h80z" fill="#2161d6"/></svg>`;

describeWith([electron, vsftpd], 'the tools for one file', () => {
  let server: TestServer;
  let wherry: LaunchedApp;
  let local: string;
  const remote = (name: string) => join(server.root, name);
  const readRemote = (name: string) => readFileSync(remote(name), 'utf8');
  const modeOf = (name: string) => (statSync(remote(name)).mode & 0o7777).toString(8);

  async function press(name: string, keys: string) {
    await pane(wherry.page, 'right').select(name);
    await wherry.page.keyboard.press(keys);
    return wherry.page.getByRole('dialog', { name });
  }

  beforeAll(async () => {
    server = await startVsftpd();
    local = temporaryFolder();
    mkdirSync(remote('site/css'), { recursive: true });
    const files = {
      'letter.txt': iconv.encode(RUSSIAN, 'windows-1251'),
      'page.html': PAGE,
      'boat.svg': DRAWING,
      'disc.iso': '\x7fELF\0\0\0',
      'secret.txt': 'secret',
      'notes.md': 'first',
      'shared.md': 'first',
      'plan.md': 'first',
      'trash.txt': '',
      'draft.md': 'first',
      'install.sh': '#!/bin/sh\n',
      'site/index.html': 'index',
      'site/css/main.css': 'css',
    };
    for (const [name, content] of Object.entries(files)) {
      writeFileSync(remote(name), content);
      chmodSync(remote(name), 0o644);
    }
    truncateSync(remote('disc.iso'), 20e9);
    chmodSync(remote('secret.txt'), 0);
    chmodSync(remote('notes.md'), 0o640);
    writeFileSync(join(local, 'editor.cjs'), "require('fs').writeFileSync(__dirname + '/opened', process.argv[2])");
    wherry = await launchApp({ args: [local, server.url] });
    await changeSettings(wherry.page, { editorCommand: `"${process.execPath}" "${join(local, 'editor.cjs')}"` });
  });

  afterAll(async () => {
    await wherry?.close();
    await server?.stop();
  });

  describe('View', () => {
    const contents = () => wherry.page.getByRole('region', { name: 'Contents' });

    it('shows text in the encoding that it has, or in one that is chosen', async () => {
      const dialog = await press('letter.txt', 'F3');
      await expectText(contents(), RUSSIAN);
      await checkScreen(wherry, 'view-text');
      await dialog.getByRole('button', { name: 'Windows-1251' }).click();
      await wherry.page.getByRole('option', { name: 'Western' }).click();
      await expectText(contents(), 'Ïàðîì');
      await button(dialog, 'Close').click();
    });

    it('shows a page as text and a drawing as an image, and runs neither', async () => {
      await press('page.html', 'F3');
      await expectText(contents(), PAGE);
      await wherry.page.keyboard.press('Escape');
      await expectText(await press('boat.svg', 'F3'), '320 × 200 pixels');
      await checkScreen(wherry, 'view-image');
      await wherry.page.keyboard.press('Escape');
      expect(await wherry.page.title()).not.toBe('ran');
    });

    it('steps through the files of the folder', async () => {
      const { page } = wherry;
      expect(await button(await press('boat.svg', 'F3'), 'Previous file').isDisabled()).toBe(true);
      await button(page, 'Next file').click();
      for (const key of ['Right', 'Right', 'Right', 'Right', 'Left']) await page.keyboard.press(`Alt+Arrow${key}`);
      await expectText(page.getByRole('dialog', { name: 'letter.txt' }), RUSSIAN);
      await page.keyboard.press('F3');
      await page.getByRole('dialog').waitFor({ state: 'hidden' });
      expect(await pane(page, 'right').selectedNames()).toEqual(['letter.txt']);
    });

    it('shows the start of a huge file in hex', async () => {
      await expectText(await press('disc.iso', 'F3'), /The first 256 KB of 20\.0 GB.*00000000 {2}7f 45 4c 46 00/s);
      await checkScreen(wherry, 'view-hex');
      await wherry.page.keyboard.press('Escape');
    });

    it('says why a file cannot be read, and tries again', async () => {
      const dialog = await press('secret.txt', 'F3');
      await expectText(dialog.getByRole('alert'), /The server said: 550/);
      await checkScreen(wherry, 'view-failed');
      chmodSync(remote('secret.txt'), 0o644);
      await button(dialog, 'Try again').click();
      await expectText(contents(), 'secret');
      await wherry.page.keyboard.press('Escape');
    });
  });

  describe('Properties', () => {
    it('shows a file, and changes its permissions', async () => {
      const dialog = await press('page.html', 'Alt+Enter');
      await expectText(dialog, `${PAGE.length} bytes`);
      await dialog.getByLabel('Octal').fill('698');
      await expectText(dialog, 'digits from 0 to 7');
      expect(await button(dialog, 'Apply').isDisabled()).toBe(true);
      await dialog.getByLabel('Octal').fill('600');
      await dialog.getByRole('checkbox', { name: 'Group: read' }).press('Space');
      await button(dialog, 'Apply').click();
      await dialog.waitFor({ state: 'hidden' });
      expect(modeOf('page.html')).toBe('640');
    });

    it('keeps the bits in which entries differ, and lists what could not be changed', async () => {
      const { page } = wherry;
      await pane(page, 'right').select('notes.md', 'letter.txt', 'trash.txt');
      await page.keyboard.press('Alt+Enter');
      const dialog = page.getByRole('dialog', { name: 'Properties of 3 items' });
      expect(await dialog.getByRole('checkbox', { name: 'Others: read' }).evaluate((box) => box.indeterminate)).toBe(
        true,
      );
      await dialog.getByRole('checkbox', { name: 'Owner: execute' }).press('Space');
      rmSync(remote('trash.txt'));
      await button(dialog, 'Apply').click();
      await expectText(
        dialog.getByRole('alert'),
        /1 item could not be changed, and 2 changed.*trash\.txt: There is no such/s,
      );
      await checkScreen(wherry, 'properties-failed');
      await button(dialog, 'Cancel').click();
      expect(['notes.md', 'letter.txt'].map(modeOf)).toEqual(['740', '744']);
    });

    it('counts a folder, and changes everything inside it', async () => {
      const dialog = await press('site', 'Alt+Enter');
      await expectText(dialog, '8 bytes in 2 files');
      await dialog.getByLabel('Octal').fill('750');
      await dialog.getByRole('button', { name: 'Apply to' }).click();
      await wherry.page.getByRole('option', { name: 'everything inside' }).click();
      await checkScreen(wherry, 'properties');
      await button(dialog, 'Apply').click();
      await wherry.page.getByText('Changed the permissions of 4 items.').first().waitFor();
      expect(['site', 'site/css', 'site/css/main.css'].map(modeOf)).toEqual(['750', '750', '640']);
    });
  });

  describe('Edit', () => {
    /** Gives the path that the editor got. */
    async function edit(name: string): Promise<string> {
      const opened = () => readFileSync(join(local, 'opened'), 'utf8');
      await press(name, 'F4');
      await expect.poll(() => basename(opened())).toBe(name);
      await expectState(panelRow(wherry.page, name), 'Up to date');
      return opened();
    }

    it('uploads each save, in place or by renaming, and keeps the permissions', async () => {
      chmodSync(remote('notes.md'), 0o640);
      const copy = await edit('notes.md');
      expect(readFileSync(copy, 'utf8')).toBe('first');
      writeFileSync(copy, 'second');
      await expect.poll(() => readRemote('notes.md')).toBe('second');
      for (const text of ['third', 'fourth']) {
        writeFileSync(`${copy}.new`, text);
        renameSync(`${copy}.new`, copy);
        await expect.poll(() => readRemote('notes.md')).toBe(text);
      }
      const row = panelRow(wherry.page, 'notes.md');
      await expectState(row, 'Up to date');
      expect(modeOf('notes.md')).toBe('640');
      await button(row, 'Stop editing').click();
      await expect.poll(() => existsSync(copy)).toBe(false);
    });

    it('asks before it replaces what somebody else has saved, even with the same size and time', async () => {
      const copy = await edit('shared.md');
      writeFileSync(remote('shared.md'), 'other');
      writeFileSync(copy, 'my version');
      const dialog = wherry.page.getByRole('alertdialog', { name: '“shared.md” has changed on the server' });
      await dialog.waitFor();
      await checkScreen(wherry, 'edit-changed');
      await button(dialog, 'Keep both').click();
      await expect.poll(() => readRemote('shared (2).md')).toBe('my version');
      expect(readRemote('shared.md')).toBe('other');

      await expectState(panelRow(wherry.page, 'shared (2).md'), 'Up to date');
      rmSync(remote('shared (2).md'));
      writeFileSync(copy, 'my last version');
      await button(wherry.page, 'Upload it again').click();
      await expect.poll(() => readRemote('shared (2).md')).toBe('my last version');
    });

    it('keeps a save that is made while a newer version is being fetched', async () => {
      const { page } = wherry;
      const copy = await edit('draft.md');
      writeFileSync(remote('draft.md'), 'x'.repeat(2e6));
      await changeSettings(page, { speedLimit: 10_000 });
      await press('draft.md', 'F4');
      await expectState(panelRow(page, 'draft.md'), 'Copying');
      writeFileSync(copy, 'saved meanwhile');
      await changeSettings(page, { speedLimit: null });
      await button(page, 'Overwrite').click();
      await expect.poll(() => readRemote('draft.md')).toBe('saved meanwhile');
    });

    it('asks before it opens a remote program', async () => {
      const { app, page } = wherry;
      await app.evaluate(({ shell }) => {
        globalThis.opened = [];
        shell.openPath = async (path) => void globalThis.opened.push(path);
      });
      const opened = async () => (await app.evaluate(() => globalThis.opened)).map((path) => basename(path));
      const dialog = page.getByRole('alertdialog', { name: 'Run a program from a server?' });
      await press('install.sh', 'Enter');
      await dialog.waitFor();
      await checkScreen(wherry, 'edit-executable');
      await button(dialog, 'Cancel').click();
      await press('letter.txt', 'Enter');
      await expect.poll(opened).toEqual(['letter.txt']);
      await pane(page, 'right').select('install.sh');
      await runCommand(page, 'Open in its application');
      await button(dialog, 'Open anyway').click();
      await expect.poll(opened).toEqual(['letter.txt', 'install.sh']);
    });

    it('keeps a save that failed to upload, through a crash too', async () => {
      const copy = await edit('plan.md');
      chmodSync(server.root, 0o555);
      const notifications = await watchNotifications(wherry.app);
      writeFileSync(copy, 'hours of work');
      await expectText(panelRow(wherry.page, 'plan.md'), /^Failed.*The server said: 553/s);
      expect(await notifications()).toEqual(['plan.md was not uploaded']);
      await checkScreen(wherry, 'edits');
      await button(panelRow(wherry.page, 'plan.md'), 'Stop editing').click();
      await button(wherry.page.getByRole('alertdialog', { name: 'Discard your changes?' }), 'Cancel').click();
      await wherry.app.evaluate(({ app }) => app.quit());
      await expectText(wherry.page.getByRole('alertdialog'), 'An edited file has not been uploaded.');
      await wherry.kill();

      chmodSync(server.root, 0o755);
      wherry = await launchApp({ home: wherry.home, args: [local, server.url] });
      await wherry.page.getByText('1 edited file has not been uploaded.').first().waitFor();
      await showTab(wherry.page, 'Edits');
      await button(panelRow(wherry.page, 'plan.md'), 'Upload').click();
      await expect.poll(() => readRemote('plan.md')).toBe('hours of work');
    });
  });
});
