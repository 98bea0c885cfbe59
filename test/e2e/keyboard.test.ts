import { join } from 'node:path';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { startVsftpd, type TestServer, vsftpd } from '../servers/index.ts';
import { describeWith } from '../support/describe-with.ts';
import { temporaryFolder } from '../support/temporary-folder.ts';
import { readTree, writeTree } from '../support/trees.ts';
import { electron, type LaunchedApp, launchApp } from './launch.ts';
import { expectText } from './panel.ts';
import { checkScreen, type PaneDriver, pane, runCommand } from './window.ts';

describeWith([electron, vsftpd], 'the window without a mouse', () => {
  let server: TestServer;
  let wherry: LaunchedApp;
  let left: PaneDriver;
  let right: PaneDriver;

  async function press(...keys: string[]) {
    for (const key of keys) await wherry.page.keyboard.press(key);
  }
  const focusIsIn = (side: PaneDriver) => side.root.locator('.file-grid:focus').waitFor();
  async function answer(text: string) {
    await wherry.page.locator('[role="dialog"] input:focus').waitFor();
    await wherry.page.keyboard.type(text);
    await press('Enter');
    await wherry.page.getByRole('dialog').waitFor({ state: 'detached' });
  }
  async function confirm(...keys: string[]) {
    await wherry.page.locator('[role="alertdialog"] button:focus').waitFor();
    await press(...keys);
    await wherry.page.getByRole('alertdialog').waitFor({ state: 'detached' });
  }

  beforeAll(async () => {
    server = await startVsftpd();
    const site = { 'a.html': 'a', 'b.html': 'b', 'c.css': 'c', 'my notes.txt': 'notes', 'my-draft.txt': 'draft' };
    const home = temporaryFolder('home');
    writeTree(join(home, 'site'), { ...site, 'images/logo.png': 'logo' });
    writeTree(join(home, 'many'), Object.fromEntries(Array.from({ length: 300 }, (_, n) => [`item ${n}`, ''])));
    wherry = await launchApp({ home });
    left = pane(wherry.page, 'left');
    right = pane(wherry.page, 'right');
  });
  afterAll(async () => {
    await wherry?.close();
    await server?.stop();
  });

  it('connects, uploads, renames, moves and deletes in one journey', async () => {
    const { page, home } = wherry;
    await left.row('site').waitFor();
    await focusIsIn(left);
    await press('s', 'Enter');
    await left.row('a.html').waitFor();
    await press('Tab', 'ControlOrMeta+L');
    await page.keyboard.insertText(`ftp://${server.user}@${server.host}:${server.port}/files`);
    await press('Enter');
    await answer(server.password);
    await expectText(right.root, 'This folder is empty');
    await focusIsIn(right);

    await press('F7');
    await answer('www');
    await expect.poll(right.selectedNames).toEqual(['www']);
    await focusIsIn(right);
    await press('Enter');
    await expectText(right.root, 'This folder is empty');
    await press('Tab', 'Insert', '+');
    await answer('*.html');
    await focusIsIn(left);
    expect(await left.selectedNames()).toEqual(['images', 'a.html', 'b.html']);
    await expectText(page.getByTestId('announcement'), '3 selected');
    await press('F5');
    await expect.poll(right.names).toEqual(['images', 'a.html', 'b.html']);

    await press('Tab', 'a', 'F2');
    await answer('index');
    await expect.poll(right.selectedNames).toEqual(['index.html']);
    await focusIsIn(right);
    await press('ArrowUp', 'F8');
    await confirm('Tab', 'Enter');
    await expect.poll(right.names).toEqual(['images', 'index.html']);
    await focusIsIn(right);

    await press('Tab');
    await page.keyboard.type('my n');
    await press('F6');
    await confirm('Enter');
    await right.row('my notes.txt').waitFor();
    await focusIsIn(left);
    await press('c', 'ControlOrMeta+X', 'Tab', 'Home', 'ArrowRight');
    await right.row('logo.png').waitFor();
    await press('ArrowRight', 'ControlOrMeta+V');
    await expect.poll(left.names).toEqual(['images', 'a.html', 'b.html', 'my-draft.txt']);
    expect(readTree(join(server.root, 'www'))).toEqual({
      'images/c.css': 'c',
      'images/logo.png': 'logo',
      'index.html': 'a',
      'my notes.txt': 'notes',
    });

    await press('End', 'ControlOrMeta+C', 'Tab', 'ControlOrMeta+V');
    await left.row('my notes.txt').waitFor();
    expect(readTree(join(home, 'site'))['my notes.txt']).toBe('notes');
    await press('ControlOrMeta+U');
    await left.row('index.html').waitFor();
    await right.row('my-draft.txt').waitFor();
    await focusIsIn(left);
  });

  it('marks, ranges, inverts and pages through a long folder', async () => {
    await press('Alt+Home');
    await left.row('many').waitFor();
    await press('Enter');
    await expectText(left.status, '300 files');
    await press('End', 'Shift+ArrowUp', 'Shift+ArrowUp');
    expect(await left.selectedNames()).toEqual(['item 297', 'item 298', 'item 299']);
    expect((await left.names()).length).toBeLessThan(60);
    await press('*');
    await expectText(left.status, '297 selected');
    await press('Escape', 'Home', 'Space', 'ArrowDown', 'ArrowDown', 'Space');
    expect(await left.selectedNames()).toEqual(['item 0', 'item 2']);
    await press('PageDown', 'PageDown', 'Space');
    await expectText(left.status, '3 selected');
    expect(await left.row('item 0').count()).toBe(0);
    await press('ControlOrMeta+A', '-');
    await answer('*0');
    await expectText(left.status, '270 selected');
    await focusIsIn(left);
    await press('ControlOrMeta+F');
    await wherry.page.keyboard.type('123');
    await press('Enter');
    await focusIsIn(left);
    expect(await left.names()).toEqual(['item 123']);
    await press('Backspace');
    await expect.poll(left.selectedNames).toEqual(['many']);
    await press('Alt+ArrowLeft');
    await left.row('item 0').waitFor();
    await press('Alt+ArrowRight');
    await left.row('site').waitFor();
  });

  it('has tabs, a context menu, a palette and a list of shortcuts', async () => {
    const { page } = wherry;
    const shownTab = () => left.root.getByRole('tab', { selected: true }).innerText();
    await press('ControlOrMeta+Enter');
    await expect.poll(shownTab).toBe('many');
    await press('Control+Tab');
    await expect.poll(shownTab).toBe('Home');
    await press('ControlOrMeta+W');
    await expect.poll(shownTab).toBe('many');
    await left.row('item 0').waitFor();

    await press('Shift+F10');
    await page.locator('[role="menuitem"]:focus').waitFor();
    await press('Escape');
    await focusIsIn(left);
    await press('ControlOrMeta+P');
    await page.getByRole('option', { name: 'Swap panes' }).waitFor();
    await checkScreen(wherry, 'palette');
    await press('Escape');
    await focusIsIn(left);
    await press('F1');
    await expectText(page.getByRole('dialog'), /Swap panes\s+Ctrl U/);
    await checkScreen(wherry, 'shortcuts');
    await press('Escape');
    await focusIsIn(left);
    await runCommand(page, 'About Wherry');
    await expectText(page.getByRole('dialog'), /Wherry \d+\.\d+/);
    await checkScreen(wherry, 'about');
    await press('Escape');
    await focusIsIn(left);
  });

  it('gives no keys to two commands', async () => {
    await press('F1');
    await wherry.page.locator('.shortcuts').waitFor();
    const keys = await wherry.page.locator('.shortcuts kbd').allTextContents();
    expect(keys.length).toBeGreaterThan(50);
    expect(keys.filter((key, index) => keys.indexOf(key) !== index)).toEqual([]);
    await press('Escape');
    await focusIsIn(left);
  });

  it('shows the focus on every stop of a round through the window', async () => {
    const stops: { name: string; isShown: boolean }[] = [];
    do {
      await press('Shift+Tab');
      stops.push(
        await wherry.page.evaluate(() => {
          const focused = document.activeElement as HTMLElement;
          const marked = [focused, focused.querySelector('[data-cursor]'), focused.closest('[data-focus-visible]')];
          const isShown = marked.some((element) => element && getComputedStyle(element).outlineStyle !== 'none');
          const side = focused.closest<HTMLElement>('.pane')?.dataset.side;
          return { name: `${side} ${focused.className}`, isShown: isShown || focused === document.body };
        }),
      );
    } while (stops.at(-1)?.name !== 'left file-grid' && stops.length < 100);
    expect(stops.filter(({ isShown }) => !isShown)).toEqual([]);
    expect(stops.map(({ name }) => name)).toEqual(expect.arrayContaining(['right file-grid', 'left file-grid']));
  });
});
