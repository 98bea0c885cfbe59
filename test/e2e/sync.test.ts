import { readFileSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, beforeEach, expect, it } from 'vitest';
import { describeWith, startVsftpd, vsftpd } from '../servers/index.ts';
import type { TestServer } from '../servers/server.ts';
import { readTree, writeTree } from '../support/trees.ts';
import { electron, type LaunchedApp, launchApp } from './launch.ts';
import { expectText, panelRow } from './panel.ts';
import { checkScreen, drag, type PaneDriver, pane, runCommand } from './window.ts';

const DAY = 86_400_000;
const SHARED = { 'about.html': 'same', 'fonts/body.woff2': 'same' };
const LOCAL = {
  ...SHARED,
  'index.html': 'new '.repeat(2100),
  'news.html': 'stale',
  'css/site.css': 'new '.repeat(900),
  'images/boat.jpg': 'x'.repeat(184_000),
  'images/quay.jpg': 'x'.repeat(96_000),
  'debug.log': 'noise',
};
const REMOTE = {
  ...SHARED,
  'index.html': 'old '.repeat(2000),
  'news.html': 'edited on the server',
  'css/site.css': 'old '.repeat(850),
  'drafts/spring.html': 'extra',
};

describeWith([electron, vsftpd], 'keeping two folders in step', () => {
  let wherry: LaunchedApp;
  let server: TestServer;
  let left: PaneDriver;
  let right: PaneDriver;
  let local: string;
  let remote: string;
  let count = 0;

  const dialog = () => wherry.page.getByRole('dialog', { name: /^Synchronise/ });
  const planRow = (name: string) => dialog().getByRole('treeitem', { name });
  const press = (name: string) => wherry.page.getByRole('button', { name, exact: true }).last().click();
  const labels = () =>
    dialog()
      .getByRole('treeitem')
      .evaluateAll((rows) =>
        rows.map((row) =>
          [...row.querySelectorAll('bdi, .plan-contents, .plan-action')].map((part) => part.textContent).join(', '),
        ),
      );
  const marks = (side: PaneDriver) =>
    side.root
      .locator('.file-row')
      .evaluateAll((rows) =>
        rows.map(
          (row) => `${row.querySelector('.file-name').textContent}: ${row.querySelector('.row-mark')?.textContent}`,
        ),
      );

  function dated(root: string, tree: Record<string, string>, ages: Record<string, number>) {
    writeTree(root, tree);
    for (const path of Object.keys(tree)) {
      const time = new Date(Math.floor(Date.now() / DAY) * DAY + 9.5 * 3_600_000 - (ages[path] ?? 20) * DAY);
      utimesSync(join(root, path), time, time);
    }
    return root;
  }

  async function launch(home?: string) {
    wherry = await launchApp({ home, args: ['~', server.url] });
    left = pane(wherry.page, 'left');
    right = pane(wherry.page, 'right');
  }

  beforeAll(async () => {
    server = await startVsftpd();
    await launch();
  });
  beforeEach(async () => {
    const suffix = count++ || '';
    local = dated(join(wherry.home, `site${suffix}`), LOCAL, { 'index.html': 2, 'css/site.css': 3 });
    remote = dated(join(server.root, `www${suffix}`), REMOTE, { 'news.html': 4 });
    await right.open(`${server.url}www${suffix}`);
    await left.open(local);
  });
  afterAll(async () => {
    await wherry.close();
    await server.stop();
  });

  it('compares, edits a plan and runs it', async () => {
    const { page } = wherry;
    await runCommand(page, 'Compare the panes');
    await left.expand('css');
    await expect
      .poll(() => marks(left))
      .toEqual([
        'css: Different',
        'site.css: Newer',
        'fonts: Same',
        'images: Only here',
        'about.html: Same',
        'debug.log: Only here',
        'index.html: Newer',
        'news.html: Older',
      ]);
    await checkScreen(wherry, 'sync-compare');
    await page.getByText('Only differences').click();
    await expect
      .poll(() => marks(right))
      .toEqual(['css: Different', 'drafts: Only here', 'index.html: Older', 'news.html: Newer']);

    await page.keyboard.press('F9');
    await planRow('debug.log').waitFor();
    expect(await planRow('drafts').count()).toBe(0);
    await dialog().getByText('Delete extra files').click();
    await dialog().getByRole('textbox', { name: 'Exclude' }).fill('*.log');
    await expect
      .poll(labels)
      .toEqual([
        'css, 1 file, 3.6 KB',
        'site.css, Replace on the right',
        'drafts, 1 file, 5 B, Delete on the right',
        'spring.html, Delete on the right',
        'images, 2 files, 280 KB, Create on the right',
        'boat.jpg, Copy on the right',
        'quay.jpg, Copy on the right',
        'index.html, Replace on the right',
        'news.html, Replace on the right',
      ]);
    await dialog().getByText('Replaces 1 newer file').waitFor();
    await planRow('quay.jpg').locator('.checkbox').click();
    await page.keyboard.press('End');
    await page.keyboard.press('r');
    await expect
      .poll(() => dialog().locator('.plan-totals > span').allTextContents())
      .toEqual([
        'To the right: 3 files (196 KB) and 1 folder',
        'To the left: 1 file (20 B)',
        'Delete on the right: 1 file (5 B) and 1 folder',
      ]);
    await checkScreen(wherry, 'sync-plan');
    await press('Synchronise');

    const { 'debug.log': _, 'images/quay.jpg': __, ...sent } = { ...LOCAL, 'news.html': REMOTE['news.html'] };
    await expect.poll(() => readTree(remote)).toEqual(sent);
    expect(readTree(local)).toEqual({ ...LOCAL, ...sent });
    await expect.poll(() => marks(left)).toEqual(['images: Different', 'debug.log: Only here']);
    await expectText(panelRow(page, 'site'), /site \(4 files\).*4 files.*196 KB.*2 deleted/s);
    await checkScreen(wherry, 'sync-done');
    await press('Stop comparing');
  });

  it('compares hidden files only while the panes show them', async () => {
    writeTree(local, { '.env': 'hidden', 'fonts/.cache': 'hidden' });
    await runCommand(wherry.page, 'Compare the panes');
    await left.root.getByText('2 only here · 2 newer · 1 older').waitFor();
    expect(await marks(left)).toContain('fonts: Same');
    await runCommand(wherry.page, 'Show hidden files');
    await left.root.getByText('4 only here · 2 newer · 1 older').waitFor();
    expect(await marks(left)).toContain('fonts: Different');
    await runCommand(wherry.page, 'Show hidden files');
    await press('Stop comparing');
  });

  it('asks again before it empties the target, and before it replaces what changed meanwhile', async () => {
    const { page } = wherry;
    await page.keyboard.press('F9');
    await planRow('index.html').waitFor();
    writeFileSync(join(remote, 'index.html'), 'OLD '.repeat(2000));
    await press('Synchronise');
    await press('Skip');
    await expect.poll(() => readTree(remote)).toMatchObject({ ...LOCAL, 'index.html': 'OLD '.repeat(2000) });

    await left.open(writeTree(join(wherry.home, 'empty'), {}));
    await page.keyboard.press('F9');
    await dialog().getByText('Nothing to do').waitFor();
    await checkScreen(wherry, 'sync-nothing');
    await dialog().getByText('Delete extra files').click();
    await planRow('index.html').waitFor();
    await press('Synchronise');
    await page.getByRole('alertdialog', { name: 'Delete every file on the right?' }).waitFor();
    await checkScreen(wherry, 'sync-emptying');
    expect(readTree(remote)).toMatchObject(SHARED);
    await press('Delete them all');
    await expect.poll(() => readTree(remote)).toEqual({});
  });

  it('moves both panes together, and says where one cannot follow', async () => {
    await runCommand(wherry.page, 'Linked browsing');
    await left.row('css').dblclick();
    await expect.poll(right.names).toEqual(['site.css']);
    await right.root.getByRole('button', { name: 'Up' }).click();
    await left.row('images').dblclick();
    await right.root.getByText('This side has no folder “images”.').waitFor();
    await checkScreen(wherry, 'sync-linked');
    await press('Create it');
    await expect.poll(() => right.root.locator('.crumb').last().textContent()).toBe('images');
    expect(readTree(remote).images).toBe(null);
    await press('Unlink the panes');
  });

  it('watches a folder until it is told to stop', async () => {
    const { page } = wherry;
    await page.keyboard.press('F9');
    const tick = planRow('index.html').locator('[data-part="tick"]');
    await tick.click();
    await dialog().getByText('A watch cannot keep unticked or reversed rows.').waitFor();
    expect(await dialog().getByRole('button', { name: 'Synchronise and watch' }).isDisabled()).toBe(true);
    await tick.click();
    await press('Synchronise and watch');
    await expect.poll(() => readTree(remote)).toMatchObject(LOCAL);
    writeFileSync(join(local, 'css/site.css'), 'saved');
    await expect.poll(() => readTree(remote)['css/site.css']).toBe('saved');
    await page.getByRole('list', { name: 'Watched folders' }).getByText('Watching', { exact: true }).waitFor();
    await checkScreen(wherry, 'sync-watch');
    await press('Stop watching');
    await page.getByRole('tab', { name: 'Watching' }).waitFor({ state: 'detached' });
  });

  it('searches a server, and the results are rows like any others', async () => {
    const { page } = wherry;
    await right.select('css');
    await page.keyboard.press('ControlOrMeta+Shift+F');
    await page.getByRole('textbox', { name: 'Name' }).fill('HTML');
    await page.getByRole('textbox', { name: 'Size at most' }).fill('small');
    await page.keyboard.press('Enter');
    await page.getByText('Give a size such as').waitFor();
    await checkScreen(wherry, 'sync-search');
    await page.getByRole('textbox', { name: 'Size at most' }).fill('1 KB');
    await page.keyboard.press('Enter');
    await right.root.getByText('Searched 4 folders.').waitFor();
    expect(await right.names()).toEqual(['about.html', 'news.html', 'spring.html']);
    await checkScreen(wherry, 'sync-results');
    await drag(page, right.row('spring.html'), left.grid);
    await expect.poll(() => readTree(local)['spring.html']).toBe('extra');
    await right.select('spring.html');
    await runCommand(page, 'Show in its folder');
    await expect.poll(() => right.root.locator('.crumb').last().textContent()).toBe('drafts');
  });

  it('runs a saved plan in one step after a restart', async () => {
    await wherry.page.keyboard.press('F9');
    await dialog().getByRole('radio', { name: 'Update both' }).click();
    await press('Saved plans');
    await wherry.page.getByRole('menuitem', { name: 'Save these settings…' }).click();
    await wherry.page.getByRole('textbox', { name: 'Name' }).fill('Web site');
    await press('Save');
    await wherry.page.getByRole('dialog', { name: 'Synchronise: Web site' }).waitFor();
    expect(JSON.parse(readFileSync(join(wherry.wherryHome, 'plans.json'), 'utf8')).version).toBe(1);
    await wherry.close();
    await launch(wherry.home);
    await right.row('www').waitFor();
    await runCommand(wherry.page, 'Run “Web site”');
    const merged = { ...REMOTE, ...LOCAL, 'news.html': REMOTE['news.html'] };
    await expect.poll(() => [readTree(local), readTree(remote)]).toEqual([merged, merged]);
    expect(await wherry.page.locator('.job-subject .panel-place').last().textContent()).toContain('⇄');
    await checkScreen(wherry, 'sync-two-way');
  });
});
