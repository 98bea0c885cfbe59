import { existsSync, mkdirSync, readdirSync, rmSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Locator } from 'playwright-core';
import { afterAll, beforeAll, beforeEach, expect, it } from 'vitest';
import { describeWith } from '../support/describe-with.ts';
import { temporaryFolder } from '../support/temporary-folder.ts';
import { readTree, writeTree } from '../support/trees.ts';
import { electron, type LaunchedApp, launchApp } from './launch.ts';
import { button, expectText, showTab } from './panel.ts';
import { checkScreen, type PaneDriver, pane, runCommand } from './window.ts';

const FILES = {
  'archive/2024/old.txt': 'x'.repeat(3000),
  'archive/index.txt': 'x'.repeat(1000),
  art: null,
  'file10.txt': 'x',
  'File2.txt': 'xxx',
  'photo.jpg': 'xx',
  '.secret': '',
};
const IN_ORDER = ['archive', 'art', 'File2.txt', 'file10.txt', 'photo.jpg'];

describeWith(electron, 'a pane', () => {
  let wherry: LaunchedApp;
  let left: PaneDriver;
  let right: PaneDriver;
  let folder: string;
  let count = 0;

  async function launch(home?: string) {
    wherry = await launchApp({ home, args: home ? [] : ['~', '~'], env: { LANGUAGE: 'de', LANG: 'de_DE.UTF-8' } });
    left = pane(wherry.page, 'left');
    right = pane(wherry.page, 'right');
  }
  const crumbs = (side: PaneDriver) => side.root.locator('.crumb').allTextContents();
  const tabs = (side: PaneDriver) => side.root.getByRole('tab').allTextContents();
  const header = (name: string) => left.root.getByRole('columnheader', { name });
  const width = async (locator: PaneDriver['root']) => Math.round((await locator.boundingBox())?.width ?? 0);
  async function pull(label: string, pixels: number) {
    const box = await wherry.page.getByRole('separator', { name: label }).first().boundingBox();
    const [x, y] = [(box?.x ?? 0) + 0.5, (box?.y ?? 0) + 5];
    await wherry.page.mouse.move(x, y);
    await wherry.page.mouse.down();
    await wherry.page.mouse.move(x + pixels, y);
    await wherry.page.mouse.up();
  }

  beforeAll(() => launch());
  beforeEach(async () => {
    folder = writeTree(join(wherry.home, `case${++count}`), FILES);
    await left.open(folder);
    await expect.poll(left.names).toEqual(IN_ORDER);
  });
  afterAll(() => wherry?.close());

  it('sorts naturally, by any column and both ways, with folders first', async () => {
    await header('Size').getByRole('button').click();
    expect(await left.names()).toEqual(['archive', 'art', 'file10.txt', 'photo.jpg', 'File2.txt']);
    await header('Size').getByRole('button').click();
    expect(await left.names()).toEqual(['archive', 'art', 'File2.txt', 'photo.jpg', 'file10.txt']);
    expect(await header('Size').getAttribute('aria-sort')).toBe('descending');
    await header('Name').getByRole('button').click();
  });

  it('selects with clicks, and tells levels and states to a screen reader', async () => {
    await left.select('art');
    await left.row('file10.txt').click({ modifiers: ['Shift'] });
    await left.row('art').click({ modifiers: ['ControlOrMeta'] });
    expect(await left.selectedNames()).toEqual(['File2.txt', 'file10.txt']);
    await expectText(left.status, /^2 selected, 4 B · .* free/);
    await left.expand('archive');
    await left.select('index.txt');
    const states = await left.row('index.txt').evaluate((row) => [row.ariaLevel, row.ariaPosInSet, row.ariaSetSize]);
    expect(states).toEqual(['2', '2', '2']);
    expect(await left.row('archive').getAttribute('aria-expanded')).toBe('true');
    expect(await left.grid.getAttribute('aria-activedescendant')).toBe(await left.row('index.txt').getAttribute('id'));
  });

  it('goes in, up, back and forward, and along its breadcrumbs', async () => {
    await left.row('archive').dblclick();
    await left.row('2024').dblclick();
    await expectText(wherry.page.getByTestId('announcement'), '2024: 1 file');
    expect(await crumbs(left)).toEqual(['Home', `case${count}`, 'archive', '2024']);
    await button(left.root, 'Up').click();
    await expect.poll(left.selectedNames).toEqual(['2024']);
    await button(left.root, 'Back').click();
    await left.row('old.txt').waitFor();
    await button(left.root, 'Forward').click();
    await left.row('index.txt').waitFor();
    await button(left.root, `case${count}`).click();
    await left.row('art').dblclick();
    await expectText(left.root.locator('.pane-message'), 'This folder is empty');
    await checkScreen(wherry, 'pane-empty');
  });

  it('completes an address from folders and from history, and shows a file in its folder', async () => {
    const { page } = wherry;
    const options = () => right.root.getByRole('option').locator('bdi').allTextContents();
    await button(right.root, 'Edit the address').click();
    await page.keyboard.insertText(`~/case${count}/AR`);
    await expect.poll(options).toEqual(['archive', 'art']);
    await page.keyboard.press('Tab');
    await expect.poll(options).toEqual(['2024']);
    await page.keyboard.press('ArrowDown');
    await checkScreen(wherry, 'address');
    await page.keyboard.press('Enter');
    await right.row('old.txt').waitFor();
    await right.enter(join(folder, 'photo.jpg'));
    await expect.poll(right.selectedNames).toEqual(['photo.jpg']);
    await page.keyboard.press('ControlOrMeta+L');
    await page.keyboard.insertText(`${count}/archive/20`);
    await right.root.getByRole('option', { name: /2024.*Visited/ }).click();
    await right.row('old.txt').waitFor();
  });

  it('filters with wildcards, and shows hidden files on request', async () => {
    const filter = left.root.getByRole('searchbox', { name: 'Filter' });
    await filter.fill('file?.*; *.JPG');
    expect(await left.names()).toEqual(['File2.txt', 'photo.jpg']);
    await filter.fill('secret');
    await button(left.root, 'Clear the filter').click();
    await runCommand(wherry.page, 'Show hidden files');
    await left.row('.secret').waitFor();
    await runCommand(wherry.page, 'Show hidden files');
    await expectText(left.status, '2 folders, 3 files, 1 hidden');
  });

  it('follows what other programs do, and keeps the selection', async () => {
    await left.select('photo.jpg');
    await left.expand('art');
    await expectText(left.row('art'), 'empty');
    writeFileSync(join(folder, 'art/new.svg'), '');
    rmSync(join(folder, 'file10.txt'));
    await expect.poll(left.names).toEqual(['archive', 'art', 'new.svg', 'File2.txt', 'photo.jpg']);
    expect(await left.selectedNames()).toEqual(['photo.jpg']);
    rmSync(folder, { recursive: true });
    mkdirSync(folder);
    await left.row('photo.jpg').waitFor({ state: 'detached' });
    await wherry.page.keyboard.press('ControlOrMeta+R');
    await expectText(left.root.locator('.pane-message'), 'This folder is empty');
    writeFileSync(join(folder, 'again.txt'), '');
    await left.row('again.txt').waitFor();
  });

  it('measures a folder on request, and writes sizes and dates in the user’s locale', async () => {
    utimesSync(join(folder, 'photo.jpg'), new Date(2021, 2, 4, 15, 30), new Date(2021, 2, 4, 15, 30));
    await left.row('archive').click({ button: 'right' });
    await wherry.page.getByRole('menuitem', { name: 'Calculate folder size' }).click();
    await expectText(left.row('archive'), '4,0 KB');
    await expectText(left.row('photo.jpg'), '04.03.2021, 15:30');
  });

  it('makes an empty file, duplicates, copies a URL, and never replaces on a rename', async () => {
    const { page, app } = wherry;
    await left.grid.click({ button: 'right', position: { x: 200, y: 300 } });
    await page.getByRole('menuitem', { name: 'New empty file…' }).click();
    for (const [name, error] of [
      ['photo.jpg', 'already there'],
      ['a/b', 'cannot hold a slash'],
    ] as const) {
      await page.getByRole('dialog').getByLabel('Name').fill(name);
      await page.keyboard.press('Enter');
      await expectText(page.getByRole('dialog'), error);
    }
    await checkScreen(wherry, 'new-file');
    await page.getByRole('dialog').getByLabel('Name').fill('to do#1.md');
    await page.keyboard.press('Enter');
    await expect.poll(left.selectedNames).toEqual(['to do#1.md']);
    await runCommand(page, 'Copy URL');
    const clipboard = () => app.evaluate((electron) => electron.clipboard.readText());
    await expect.poll(clipboard).toBe(`file://${folder}/to%20do%231.md`);

    await left.select('File2.txt');
    await runCommand(page, 'Duplicate');
    await left.row('File2 (2).txt').waitFor();
    await runCommand(page, 'Rename…');
    await page.getByLabel('New name').fill('photo.jpg');
    await page.keyboard.press('Enter');
    await expectText(page.getByRole('dialog'), 'already there');
    await page.keyboard.press('Escape');
    expect(readTree(folder)).toEqual({ ...FILES, 'to do#1.md': '', 'File2 (2).txt': 'xxx' });
  });

  it('deletes to the trash, and asks again where there is none', async () => {
    const { page, app } = wherry;
    const trash = temporaryFolder('trash');
    // A test machine may have no trash, and a developer's must not fill up.
    await app.evaluate(({ shell }, into) => {
      const { renameSync } = process.getBuiltinModule('node:fs');
      shell.trashItem = async (path) => {
        if (path.endsWith('.jpg')) throw new Error('No trash');
        renameSync(path, `${into}/${path.split('/').pop()}`);
      };
    }, trash);
    await left.select('archive', 'photo.jpg');
    await page.keyboard.press('Delete');
    await expectText(page.getByRole('alertdialog'), 'Move 2 items to the trash?');
    await checkScreen(wherry, 'trash');
    await button(page, 'Move to trash').click();
    await expectText(page.getByRole('alertdialog'), /Delete photo.jpg for good\?\s+The trash cannot take this/);
    await button(page, 'Cancel').click();
    await left.row('archive').waitFor({ state: 'detached' });
    expect(readdirSync(trash)).toEqual(['archive']);
    expect(existsSync(join(folder, 'photo.jpg'))).toBe(true);
  });

  it('runs commands from the native menu, which follows their state', async () => {
    const item = (id: string, click = false) =>
      wherry.app.evaluate(
        ({ Menu }, [wanted, clicks]) => {
          const found = Menu.getApplicationMenu()?.getMenuItemById(wanted);
          if (clicks) found?.click();
          return { label: found?.label, accelerator: found?.accelerator, enabled: found?.enabled };
        },
        [id, click] as const,
      );
    await expect.poll(() => item('file.rename')).toEqual({ label: 'Rename…', accelerator: 'F2', enabled: true });
    await item('pane.open', true);
    await left.row('index.txt').waitFor();
    await left.open(join(folder, 'art'));
    await expect.poll(() => item('file.rename')).toMatchObject({ enabled: false });
  });

  it('says why a function key does nothing', async () => {
    await left.select('art');
    await wherry.page.keyboard.press('F4');
    await expectText(wherry.page.locator('.notices'), 'Put the cursor on a file to edit it.');
    await wherry.page.keyboard.press('Escape');
  });

  it('holds its layout in the smallest window and at 200%, with long and right-to-left names', async () => {
    const { page, app } = wherry;
    const long = `${'a very long name '.repeat(14)}end`;
    writeTree(folder, {
      [`${long}/${long}.txt`]: '',
      [`${long}/تقرير الميزانية 2026.pdf`]: '',
      [`${long}/שלום`]: null,
    });
    await left.open(join(folder, long));
    const spilled = () =>
      page.evaluate(() =>
        [...document.querySelectorAll('.app, .toolbar, .tab-strip, .file-row, .status-line, .dialog-body')]
          .filter(
            (part) => part.scrollWidth > part.clientWidth + 1 || part.getBoundingClientRect().right > innerWidth + 1,
          )
          .map((part) => part.className),
      );
    await app.evaluate(({ BrowserWindow }) => BrowserWindow.getAllWindows()[0]?.setSize(900, 560));
    await expect.poll(() => page.evaluate('innerWidth')).toBe(900);
    await expect.poll(spilled).toEqual([]);
    await expectText(left.row(`${long}.txt`).locator('[data-column="modified"]'), /^\d\d:\d\d$/);
    await checkScreen(wherry, 'smallest');
    for (const factor of [1.1, 1.25, 1.5, 1.75, 2]) {
      await page.keyboard.press('ControlOrMeta+=');
      await expect.poll(() => page.evaluate('devicePixelRatio')).toBeCloseTo(factor);
    }
    await expect.poll(spilled).toEqual([]);
    const heightOf = async (part: Locator) => (await part.boundingBox())?.height ?? 0;
    const headingAndFiveRows = 6 * (await heightOf(left.row(`${long}.txt`)));
    expect(await heightOf(left.grid)).toBeGreaterThan(headingAndFiveRows);
    await checkScreen(wherry, 'zoomed');
    await showTab(page, 'Operations');
    await expect.poll(() => heightOf(page.locator('.panel-list'))).toBeGreaterThan(headingAndFiveRows);
    await showTab(page, 'Transfers');
    await page.keyboard.press('Escape');
    await expect.poll(() => heightOf(left.grid)).toBeGreaterThan(headingAndFiveRows);
    await page.keyboard.press('F9');
    await page.getByLabel('Exclude').waitFor();
    expect(await spilled()).toEqual([]);
    await page.keyboard.press('Escape');
    await left.select(`${long}.txt`);
    await page.keyboard.press('F3');
    await page.getByText('Wrap lines').waitFor();
    const tools = page.locator('.viewer-tools');
    expect(await tools.evaluate((part) => part.scrollHeight - part.clientHeight)).toBeLessThan(2);
    await page.keyboard.press('Escape');
    await page.getByRole('dialog').waitFor({ state: 'detached' });
    await page.keyboard.press('ControlOrMeta+0');
    await app.evaluate(({ BrowserWindow }) => BrowserWindow.getAllWindows()[0]?.setSize(1400, 700));
    await expect.poll(() => page.evaluate('innerWidth')).toBe(1400);
  });

  it('has its tabs, columns, divider and window size back after a restart', async () => {
    const { page, home } = wherry;
    await left.row('archive').click({ button: 'middle' });
    await button(left.root, 'New tab').click();
    await left.root.getByRole('tab', { name: 'Connect' }).locator('.tab-close').click();
    await header('Name').click({ button: 'right' });
    await page.getByRole('menuitemcheckbox', { name: 'Permissions' }).click();
    await header('Modified').getByRole('button').click();
    const paneWidth = await width(left.root);
    await pull('Width of the left pane', 100);
    await pull('Width of the size column', -30);
    const seen = async () => ({
      tabs: await tabs(left),
      crumbs: [await crumbs(left), await crumbs(right)],
      columns: await left.root.getByRole('columnheader').allTextContents(),
      sort: await header('Modified').getAttribute('aria-sort'),
      widths: [await width(left.root), await width(header('Size')), await wherry.page.evaluate('innerWidth')],
    });
    await expectText(left.row('index.txt'), 'rw-');
    const before = await seen();
    expect(before).toMatchObject({
      tabs: [`case${count}`, 'archive'],
      columns: ['Name', 'Size', 'Modified', 'Permissions'],
      sort: 'ascending',
    });
    expect(before.widths.slice(0, 2)).toEqual([expect.closeTo(paneWidth + 100, -1), 110]);
    await wherry.close();
    await launch(home);
    await left.row('index.txt').waitFor();
    await expect.poll(seen).toEqual(before);
  });
});
