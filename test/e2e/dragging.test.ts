import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { Locator } from 'playwright-core';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { nginx, startNginx, type TestServer } from '../servers/index.ts';
import { describeWith } from '../support/describe-with.ts';
import { temporaryFolder } from '../support/temporary-folder.ts';
import { readTree, writeTree } from '../support/trees.ts';
import { electron, type LaunchedApp, launchApp } from './launch.ts';
import { button, expectState, expectText, panelRow } from './panel.ts';
import { checkScreen, drag, dragOver, type PaneDriver, pane, startDrag } from './window.ts';

describeWith([electron, nginx], 'dragging', () => {
  let web: TestServer;
  let wherry: LaunchedApp;
  let left: PaneDriver;
  let right: PaneDriver;

  const label = () => wherry.page.locator('.drag-label');
  const inHome = (path: string) => join(wherry.home, path);
  const arrives = (path: string, text: string) =>
    expect.poll(() => existsSync(inHome(path)) && readFileSync(inHome(path), 'utf8')).toBe(text);
  const draggedOut = () => wherry.app.evaluate(() => (globalThis as { draggedOut?: string[] }).draggedOut);

  /** As the system reports a drag from another application. */
  async function dropFromOutside(on: Locator, data: { files?: string[]; link?: string }) {
    const box = await on.boundingBox();
    const devTools = await wherry.page.context().newCDPSession(wherry.page);
    const items = data.link ? [{ mimeType: 'text/uri-list', data: data.link }] : [];
    const event = {
      x: (box?.x ?? 0) + 80,
      y: (box?.y ?? 0) + 10,
      data: { items, files: data.files, dragOperationsMask: 1 },
    };
    for (const type of ['dragEnter', 'dragOver', 'drop'] as const) {
      await devTools.send('Input.dispatchDragEvent', { type, ...event });
    }
    await devTools.detach();
  }

  beforeAll(async () => {
    web = await startNginx();
    writeTree(web.root, { 'manual v2.pdf': 'manual', 'map.png': 'map' });
    const home = temporaryFolder('home');
    writeTree(join(home, 'from'), { 'a.txt': 'a', 'b.txt': 'b', 'c.txt': 'c', 'outer/inner/d.txt': 'd' });
    writeTree(join(home, 'to'), { 'deep/deeper': null, inbox: null });
    writeTree(join(home, 'long'), Object.fromEntries(Array.from({ length: 40 }, (_, n) => [`folder ${n}`, null])));
    wherry = await launchApp({ home, args: ['from', 'to'] });
    left = pane(wherry.page, 'left');
    right = pane(wherry.page, 'right');
    // The system's drag would wait for a real mouse button.
    await wherry.app.evaluate(({ BrowserWindow }) => {
      for (const { webContents } of BrowserWindow.getAllWindows()) {
        webContents.startDrag = ({ files }) => void Object.assign(globalThis, { draggedOut: files });
      }
    });
  });
  afterAll(async () => {
    await wherry?.close();
    await web?.stop();
  });

  it('copies a selection onto a highlighted folder, which opens on hovering', async () => {
    await left.select('a.txt', 'b.txt');
    await startDrag(wherry.page, left.row('a.txt'), right.row('deep'));
    await expectText(label(), 'Copy 2 files to deep');
    await dragOver(wherry.page, right.row('deeper'));
    await expectText(right.root.locator('[data-drop-here]'), 'deeper');
    await checkScreen(wherry, 'dragging');
    await wherry.page.mouse.up();
    await expect.poll(() => readTree(inHome('to/deep/deeper'))).toEqual({ 'a.txt': 'a', 'b.txt': 'b' });
    expect(await left.selectedNames()).toEqual(['a.txt', 'b.txt']);
  });

  it('moves with Shift, and both panes show it', async () => {
    await drag(wherry.page, left.row('c.txt'), right.grid, { shift: true });
    await right.row('c.txt').waitFor();
    await left.row('c.txt').waitFor({ state: 'detached' });
    await arrives('to/c.txt', 'c');
  });

  it('refuses impossible drops beforehand, and gives up on Escape', async () => {
    const { page } = wherry;
    const jobs = () => page.locator('.panel-row').count();
    const before = await jobs();
    await left.expand('outer');
    await startDrag(page, left.row('outer'), left.row('inner'));
    await expectText(label(), 'A folder cannot go into itself');
    expect(await page.locator('[data-drop-here]').count()).toBe(0);
    await page.mouse.up();
    await startDrag(page, left.row('a.txt'), left.grid);
    await expectText(label(), 'It is already in this folder');
    await dragOver(page, right.row('inbox'));
    await expectText(label(), 'Copy a.txt to inbox');
    await page.keyboard.press('Escape');
    await page.mouse.up();
    await drag(page, left.row('b.txt'), right.row('inbox'));
    await expectState(panelRow(page, 'to/inbox'), 'Done');
    expect(await jobs()).toBe(before + 1);
    expect(readTree(inHome('to/inbox'))).toEqual({ 'b.txt': 'b' });
  });

  it('drops on breadcrumbs, sidebar entries and tabs, and scrolls at the edge', async () => {
    const { page } = wherry;
    await drag(page, left.row('a.txt'), button(right.root, 'Home'));
    await arrives('a.txt', 'a');
    await drag(page, left.row('b.txt'), page.locator('.app-sidebar').getByText('Home'));
    await arrives('b.txt', 'b');

    await button(right.root, 'New tab').click();
    await right.open('~/long');
    await drag(page, left.row('a.txt'), right.root.getByRole('tab', { name: 'to' }));
    await arrives('to/a.txt', 'a');
    await right.root.getByRole('tab', { name: 'to' }).click();
    await startDrag(page, left.row('a.txt'), right.root.getByRole('tab', { name: 'long' }));
    await right.row('folder 0').waitFor();
    await dragOver(page, right.grid);
    await expectText(label(), 'Copy a.txt to long');
    await dragOver(page, right.row('folder 39'));
    await page.mouse.up();
    await arrives('long/folder 39/a.txt', 'a');
    await right.root.getByRole('tab', { name: 'to' }).click();
  });

  it('copies files from the desktop, and downloads a link that is dropped or pasted', async () => {
    const { page, app } = wherry;
    const desktop = writeTree(temporaryFolder('desktop'), { '50% off #1?.txt': 'offer', 'scans/1.png': 'scan' });
    await dropFromOutside(right.row('inbox'), { files: [join(desktop, '50% off #1?.txt'), join(desktop, 'scans')] });
    await arrives('to/inbox/50% off #1?.txt', 'offer');
    await arrives('to/inbox/scans/1.png', 'scan');
    await dropFromOutside(right.row('inbox'), { link: `${web.url}manual%20v2.pdf#page=3` });
    await arrives('to/inbox/manual v2.pdf', 'manual');

    await right.select('c.txt');
    await app.evaluate(({ clipboard }) => clipboard.writeText('Some words: not a link'));
    await page.keyboard.press('ControlOrMeta+V');
    await expectText(page.locator('.notice'), 'Only files, and links to files');
    await page.keyboard.press('Shift+Escape');
    await app.evaluate(({ clipboard }, link) => clipboard.writeText(link), `${web.url}map.png?size=large\n`);
    await page.keyboard.press('ControlOrMeta+V');
    await arrives('to/map.png', 'map');
  });

  it('hands local files to the system as they leave, and remote ones after a download', async () => {
    const { page } = wherry;
    const dragOut = async (row: Locator) => {
      await row.hover();
      await page.mouse.down();
      await page.mouse.move(-20, 200, { steps: 3 });
      await page.mouse.up();
    };
    await dragOut(left.row('a.txt'));
    await expect.poll(draggedOut).toEqual([inHome('from/a.txt')]);

    await right.open(web.url);
    await dragOut(right.row('manual v2.pdf'));
    const handle = page.locator('.notice').getByRole('button', { name: 'manual v2.pdf' });
    await handle.dispatchEvent('dragstart');
    await expectState(panelRow(page, 'manual v2.pdf'), 'Done');
    await checkScreen(wherry, 'drag-out');
    await expect.poll(draggedOut).toEqual([expect.stringMatching(/manual v2\.pdf$/)]);
    const [path = ''] = (await draggedOut()) ?? [];
    expect(readFileSync(path, 'utf8')).toBe('manual');
    await wherry.close();
    expect(existsSync(dirname(path))).toBe(false);
  });
});
