import { execFileSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import {
  chmodSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { afterAll, afterEach, beforeAll, expect, it } from 'vitest';
import { describeWith, startVsftpd, type TestServer, temporaryFolder, vsftpd } from '../servers/index.ts';
import { storedFilesFolder } from '../support/environment.ts';
import { electron, type LaunchedApp, launchApp } from './launch.ts';
import {
  button,
  changeSettings,
  chooseFromMenu,
  enterLimit,
  expectState,
  expectText,
  panel,
  panelRow,
  showTab,
  watchNotifications,
} from './panel.ts';
import { checkScreen, pane } from './window.ts';

const BIG = randomBytes(12e6);
/** Makes this machine's files follow the rules that Windows has for names. */
const WINDOWS_DISK = `import { NetworkProtocol } from 'wherry';
NetworkProtocol.registerNetworkProtocol('file', class extends NetworkProtocol.getNetworkProtocol('file').constructor {
  get facts() { return { ...super.facts, names: 'windows' }; }
});`;
const CLASHES = ['a.txt', 'b.txt', 'c.txt'];

describeWith([electron, vsftpd], 'the panel of transfers', () => {
  let server: TestServer;
  let wherry: LaunchedApp;
  let local: string;

  function write(root: string, name: string, content: string | Buffer, day = '2024-03-10'): void {
    mkdirSync(dirname(join(root, name)), { recursive: true });
    writeFileSync(join(root, name), content);
    utimesSync(join(root, name), new Date(day), new Date(day));
  }
  const read = (name: string) => readFileSync(join(local, name), 'utf8');
  const desktop = () => wherry.app.evaluate(() => globalThis.desktop);

  async function copy(side: 'left' | 'right', name: string) {
    await pane(wherry.page, side).select(name);
    await wherry.page.keyboard.press('F5');
    return panelRow(wherry.page, name);
  }

  beforeAll(async () => {
    server = await startVsftpd();
    local = temporaryFolder();
    for (const name of ['disc', 'dropped', 'first', 'second', 'third']) write(server.root, `${name}.iso`, BIG);
    for (let n = 0; n < 60; n++) write(server.root, `photos/${n}.jpg`, `photo ${n}`);
    for (const n of [7, 41]) chmodSync(join(server.root, `photos/${n}.jpg`), 0);
    for (const name of [...CLASHES, 'one.txt']) {
      const path = name === 'one.txt' ? name : `clash/${name}`;
      write(server.root, path, 'from the server');
      write(local, path, 'local', name === 'b.txt' ? '2025-01-01' : '2020-01-01');
    }
    write(local, 'odd/plain.txt', 'plain');
    execFileSync('mkfifo', [join(local, 'odd/pipe')]);
    write(server.root, 'what?.txt', 'text');
    for (const folder of ['north', 'south']) write(server.root, `${folder}/twin.txt`, folder);
    const home = temporaryFolder('home');
    write(storedFilesFolder(home), 'protocols/windows.mjs', WINDOWS_DISK);

    wherry = await launchApp({ home, args: [local, server.url] });
    await wherry.app.evaluate(({ BrowserWindow }) => {
      const [window] = BrowserWindow.getAllWindows();
      globalThis.desktop = { bars: [], sentAt: [] };
      window.setProgressBar = (share) => globalThis.desktop.bars.push(share);
      const send = window.webContents.send.bind(window.webContents);
      window.webContents.send = (channel, name, payload) => {
        if (name === 'transfers.changed') globalThis.desktop.sentAt.push(performance.now());
        send(channel, name, payload);
      };
    });
  });

  afterEach(async () => {
    await changeSettings(wherry.page, { speedLimit: null, verify: false });
    await wherry.page.evaluate(() => window.wherry.invoke('transfers.actOnAll', 'clearFinished'));
  });

  afterAll(async () => {
    await wherry?.close();
    await server?.stop();
  });

  it('shows progress, pauses, resumes and obeys limits that change while a job runs', async () => {
    const { page, app } = wherry;
    const isAwake = () =>
      app.evaluate(({ powerSaveBlocker }) => [0, 1, 2].some((id) => powerSaveBlocker.isStarted(id)));
    const notifications = await watchNotifications(app);
    await expectText(panel(page), 'No transfers.');
    await button(panel(page), 'No speed limit').click();
    await page.getByLabel('At most').fill('fast');
    await page.keyboard.press('Enter');
    await expectText(page.getByRole('dialog'), 'Type a number');
    await checkScreen(wherry, 'speed-limit');
    await enterLimit(page, '0.2');

    const row = await copy('right', 'disc.iso');
    await expectText(row, /^Copying.* of 12\.0 MB · \d+ KB\/s · \d+ (s|min) left/s);
    expect(await isAwake()).toBe(true);
    await button(row, 'Pause').click();
    await expectState(row, 'Paused');
    expect(await isAwake()).toBe(false);
    expect(existsSync(join(local, 'disc.iso'))).toBe(false);

    await chooseFromMenu(row, 'Speed limit…');
    await enterLimit(page, '0.1');
    await button(row, 'Resume').click();
    await button(panel(page), 'Limit 200 KB/s').click();
    await enterLimit(page, '');
    await expectText(row, /^Copying.* KB\/s · \d+ min left · limit 100 KB\/s/s);

    // The clock jumps, so that the job has been a long one.
    await app.evaluate(() => {
      const { now } = Date;
      Date.now = () => now() + 10_000;
      globalThis.restoreClock = () => Object.assign(Date, { now });
    });
    await chooseFromMenu(row, 'Speed limit…');
    await enterLimit(page, '');
    await expectText(row, /^Done.*12\.0 MB · size verified/s);
    await app.evaluate(() => void globalThis.restoreClock());
    expect(readFileSync(join(local, 'disc.iso')).equals(BIG)).toBe(true);

    const { bars, sentAt } = await desktop();
    expect(bars.some((share) => share > 0 && share < 1)).toBe(true);
    expect(bars.at(-1)).toBe(-1);
    expect(await isAwake()).toBe(false);
    expect(await notifications()).toEqual(['Copying disc.iso is done']);
    expect(Math.min(...sentAt.slice(10).map((time, index) => time - sentAt[index]))).toBeGreaterThanOrEqual(1000);
  });

  it('reorders jobs, pauses and resumes them all, and leaves nothing behind of one that is stopped', async () => {
    const { page } = wherry;
    const order = async () => (await panel(page).locator('.panel-name').allInnerTexts()).join(' ');
    await changeSettings(page, { speedLimit: 200_000 });
    for (const name of ['first.iso', 'second.iso', 'third.iso']) await (await copy('right', name)).waitFor();
    await chooseFromMenu(panelRow(page, 'third.iso'), 'Move to the top');
    await expect.poll(order).toBe('third.iso first.iso second.iso');
    await panelRow(page, 'second.iso').dragTo(panelRow(page, 'first.iso'), { targetPosition: { x: 300, y: 5 } });
    await expect.poll(order).toBe('third.iso second.iso first.iso');

    await checkScreen(wherry, 'transfers');
    await button(panel(page), 'Pause all').click();
    await expect.poll(() => panel(page).locator('.state-pill').allInnerTexts()).toEqual(['Paused', 'Paused', 'Paused']);
    await button(panelRow(page, 'first.iso'), 'Stop').click();
    await expect.poll(() => readdirSync(local).filter((name) => name.startsWith('first'))).toEqual([]);
    await changeSettings(page, { speedLimit: null });
    await button(panel(page), 'Resume all').click();
    await expect.poll(() => panel(page).locator('.state-pill').allInnerTexts()).toEqual(['Done', 'Done', 'Stopped']);
    await button(panelRow(page, 'first.iso'), 'Retry').click();
    await expectState(panelRow(page, 'first.iso'), 'Done');
    await button(panel(page), 'Clear finished').click();
    await expectText(panel(page), 'No transfers.');
  });

  it('lists exactly what failed in a folder, and retries only that', async () => {
    const row = await copy('right', 'photos');
    await expectText(row, /^Failed.*2 failed, 58 done\..*The server said: 550/s);
    await button(row, 'Details').click();
    const names = () => row.locator('td:nth-child(2)').allInnerTexts();
    await expect.poll(async () => (await names()).sort()).toEqual(['photos/41.jpg', 'photos/7.jpg']);
    await checkScreen(wherry, 'transfer-failures');
    await button(row, 'Copy list').click();
    const copied = () => wherry.app.evaluate(({ clipboard }) => clipboard.readText());
    await expect.poll(copied).toMatch(/^(ftp:.*\/photos\/(7|41)\.jpg\t.*550.*\n?){2}$/);

    await row.getByRole('radio', { name: 'All files' }).click();
    await button(row, 'Next page').click();
    await expectText(row, '51–60 of 60');
    expect(await names()).toHaveLength(10);

    rmSync(join(local, 'photos/0.jpg'));
    for (const n of [7, 41]) chmodSync(join(server.root, `photos/${n}.jpg`), 0o644);
    await button(row, 'Retry failed').click();
    await expectText(row, /^Done.*60 files/s);
    expect([read('photos/41.jpg'), existsSync(join(local, 'photos/0.jpg'))]).toEqual(['photo 41', false]);
  });

  it('asks about a file that is there, with both sizes and times', async () => {
    const { page } = wherry;
    const dialog = page.getByRole('alertdialog', { name: '“one.txt” is already there' });
    let row = await copy('right', 'one.txt');
    await expectText(dialog.getByRole('group', { name: 'Incoming' }), /15 bytes · larger.*2024.*· newer/s);
    await expectText(dialog.getByRole('group', { name: 'Already there' }), /5 bytes.*2020/s);
    await checkScreen(wherry, 'conflict');
    await page.keyboard.press('Escape');
    await button(row, 'Resume').click();
    await button(dialog, 'Skip').click();
    await expectText(row, /^Done.*Skipped/s);

    row = await copy('right', 'one.txt');
    await button(dialog, 'Keep both').click();
    await expectText(row, /^Done.*15 B/s);
    expect([read('one.txt'), read('one (2).txt')]).toEqual(['local', 'from the server']);

    await copy('right', 'one.txt');
    await button(dialog, 'Overwrite').click();
    await expect.poll(() => read('one.txt')).toBe('from the server');
  });

  it('takes one answer for all conflicts of a job', async () => {
    const row = await copy('right', 'clash');
    const dialog = wherry.page.getByRole('alertdialog');
    await dialog.getByText('Do this for all').click();
    await button(dialog, 'Overwrite if newer').click();
    await expectText(row, /^Done.*2 files.*1 skipped/s);
    expect(CLASHES.map((name) => read(`clash/${name}`))).toEqual(['from the server', 'local', 'from the server']);
  });

  it('offers another name for one that the target cannot hold', async () => {
    const row = await copy('right', 'what?.txt');
    const dialog = wherry.page.getByRole('alertdialog', { name: /needs another name/ });
    await dialog.waitFor();
    await checkScreen(wherry, 'conflict-name');
    await button(dialog, 'Use the new name').click();
    await expectState(row, 'Done');
    expect(read('what_.txt')).toBe('text');
  });

  it('never lets one source overwrite another of the same name', async () => {
    const { page } = wherry;
    const right = pane(page, 'right');
    for (const folder of ['north', 'south']) await right.expand(folder);
    for (const index of [0, 1])
      await right
        .row('twin.txt')
        .nth(index)
        .click({ modifiers: index ? ['ControlOrMeta'] : [] });
    await page.keyboard.press('F5');
    const dialog = page.getByRole('alertdialog', { name: /clashes with another name/ });
    await expectText(dialog, 'Two of the sources are named');
    expect(await dialog.getByRole('button').allInnerTexts()).toEqual(['Decide later', 'Skip', 'Keep both']);
    await button(dialog, 'Keep both').click();
    await expectState(panelRow(page, 'twin.txt and 1 more'), 'Done');
    expect([read('twin.txt'), read('twin (2).txt')].sort()).toEqual(['north', 'south']);
    for (const folder of ['north', 'south']) await right.expand(folder);
  });

  it('says how a copy was verified, and notes what was left out', async () => {
    await changeSettings(wherry.page, { verify: true });
    const row = await copy('left', 'odd');
    await expectText(row, /^Done.*checksum verified by reading back.*FIFOs/s);
  });

  it('says when the next try comes while the server is away, and then carries on', async () => {
    await changeSettings(wherry.page, { speedLimit: 200_000 });
    const row = await copy('right', 'dropped.iso');
    await expectText(row, /KB\/s/);
    await server.stop();
    await changeSettings(wherry.page, { speedLimit: null });
    await expectText(row, /^Retrying.*Trying again in \d+ s\. The (server|connection)/s);
    await server.restart();
    await expectState(row, 'Done');
    expect(readFileSync(join(local, 'dropped.iso')).equals(BIG)).toBe(true);
  });

  it('lists operations, and repeats one that failed', async () => {
    const { page } = wherry;
    await showTab(page, 'Operations');
    await pane(page, 'right').open(`${server.url}later`);
    const failed = panelRow(page, '/files/later');
    await expectText(failed, /^Failed\s+List.*no such file or folder/s);
    await checkScreen(wherry, 'operations');
    write(server.root, 'later/here.txt', '');
    await button(failed, 'Retry').click();
    await expectState(panelRow(page, '/files/later'), 'Done');
    await pane(page, 'right').row('here.txt').waitFor();
  });

  it('logs commands and replies, with the password masked', async () => {
    const { page, app } = wherry;
    await page.keyboard.press('Alt+3');
    await expectText(panel(page), /Reply\s+226/);
    await checkScreen(wherry, 'log');
    await button(panel(page), 'Copy log').click();
    const copied = () => app.evaluate(({ clipboard }) => clipboard.readText());
    await expect.poll(copied).toMatch(/Sent\tUSER wherry\n.*Sent\tPASS \W+\n/s);
    expect(await copied()).not.toContain(server.password);
    await button(panel(page), 'Clear').click();
    await expectText(panel(page), 'with passwords masked');
  });
});
