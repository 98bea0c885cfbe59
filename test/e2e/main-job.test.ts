import { randomBytes } from 'node:crypto';
import { chmodSync, copyFileSync, existsSync, mkdirSync, readFileSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { checkout } from '../../build/paths.ts';
import { nginx, startNginx, startVsftpd, type TestServer, vsftpd } from '../servers/index.ts';
import { type LoopbackServer, startLoopback } from '../servers/loopback.ts';
import { NEWS, type NntpServer, startNntp } from '../servers/nntp.ts';
import { describeWith } from '../support/describe-with.ts';
import { storedFilesFolder } from '../support/environment.ts';
import { freePort } from '../support/ports.ts';
import { makeReadOnlyFolder, temporaryFolder } from '../support/temporary-folder.ts';
import { readTree, writeTree } from '../support/trees.ts';
import { electron, type LaunchedApp, launchApp } from './launch.ts';
import { button, changeSettings, expectState, expectText, panelRow } from './panel.ts';
import { checkScreen, drag, type PaneDriver, pane, startDrag } from './window.ts';

const MARKUP = '<img src=x onerror=document.title=1>';
const AWKWARD = {
  'two  spaces.txt': 'spaces',
  'a#b?c.txt': 'hash',
  '100% [done] %20.txt': 'percent',
  '-rf': 'dash',
  '.profile': 'dot',
  'this -> that': 'arrow',
  '写真/🚣 舟.bin': randomBytes(700_000),
  'empty {folder}': null,
};

describeWith([electron, vsftpd, nginx], 'the window on real servers', () => {
  let ftp: TestServer;
  let web: TestServer;
  let news: NntpServer;
  let silent: LoopbackServer;
  let wherry: LaunchedApp;
  let left: PaneDriver;
  let right: PaneDriver;

  beforeAll(async () => {
    [ftp, web, news, silent] = await Promise.all([
      startVsftpd({ config: ['force_dot_files=YES'] }),
      startNginx(),
      startNntp(),
      startLoopback(() => {}),
    ]);
    writeTree(join(ftp.root, 'pub/tree'), AWKWARD);
    writeTree(ftp.root, { [MARKUP]: 'markup', 'gone/a': '', 'safe\u202egpj.exe': '' });
    makeReadOnlyFolder(join(ftp.root, 'locked'));
    writeTree(join(web.root, 'release 2#1'), { 'notes?.txt': 'notes', '日本語/data.bin': randomBytes(300_000) });
    const home = writeTree(temporaryFolder('home'), { 'letter.txt': 'Dear all', 'private/key': '' });
    mkdirSync(join(storedFilesFolder(home), 'protocols'), { recursive: true });
    copyFileSync(join(checkout, 'examples/nntp.js'), join(storedFilesFolder(home), 'protocols/nntp.js'));
    wherry = await launchApp({ home });
    left = pane(wherry.page, 'left');
    right = pane(wherry.page, 'right');
  });
  afterAll(async () => {
    await wherry?.close();
    await Promise.all([ftp?.stop(), web?.stop(), news?.stop(), silent?.stop()]);
  });

  it('starts with the home folder and a form, and asks again for a wrong password', async () => {
    const { page } = wherry;
    await left.row('letter.txt').waitFor();
    expect(await page.title()).toBe('Wherry');
    await right.root.getByLabel('Server', { exact: true }).fill(ftp.host);
    await right.root.getByLabel('Port').fill(String(ftp.port));
    await right.root.getByLabel('User name').fill(ftp.user);
    await right.root.getByLabel('Password').fill('wrong');
    await page.keyboard.press('Enter');
    const prompt = page.getByRole('dialog', { name: /^Log in/ });
    await expectText(prompt, '530');
    await prompt.getByLabel('Password', { exact: true }).fill(ftp.password);
    await page.keyboard.press('Enter');
    await right.row('pub').waitFor();
    await expectText(right.status, `Connected as ${ftp.user}`);
    await expectText(right.root.locator('.address'), 'Not encrypted');
  });

  it('shows markup and turned text in a remote name as plain text', async () => {
    const { page } = wherry;
    expect(await right.names()).toEqual(['gone', 'locked', 'pub', MARKUP, 'safe\ufffdgpj.exe']);
    await right.select(MARKUP);
    await page.keyboard.press('F8');
    await expectText(page.getByRole('alertdialog'), `Delete ${MARKUP} for good?`);
    expect(await page.locator('img').count()).toBe(0);
    await checkScreen(wherry, 'delete-remote');
    await button(page, 'Delete').click();
    await right.row(MARKUP).waitFor({ state: 'detached' });
    expect(existsSync(join(ftp.root, MARKUP))).toBe(false);
    expect(await page.title()).toBe('Wherry');
  });

  it('copies a tree with awkward names that is dragged out of an expanded folder', async () => {
    const { page, home } = wherry;
    await right.expand('pub');
    await startDrag(page, right.row('tree'), left.grid);
    await expectText(page.locator('.drag-label'), 'Copy tree to Home');
    await page.mouse.up();
    await expectState(panelRow(page, 'tree'), 'Done');
    expect(readTree(join(home, 'tree'))).toEqual(readTree(join(ftp.root, 'pub/tree')));
    expect(Object.keys(readTree(join(home, 'tree'))).sort()).toEqual(Object.keys(AWKWARD).sort());
    await left.expand('tree');
    await left.row('100% [done] %20.txt').waitFor();
  });

  it('tells on its row why an upload into a read-only folder failed', async () => {
    await drag(wherry.page, left.row('letter.txt'), right.row('locked'));
    const row = panelRow(wherry.page, 'letter.txt');
    await expectState(row, 'Failed');
    await expectText(row, /The server said: 553/);
    await checkScreen(wherry, 'main-job');
    chmodSync(join(ftp.root, 'locked'), 0o777);
    await button(row, 'Retry').click();
    await expectState(row, 'Done');
    expect(readTree(join(ftp.root, 'locked'))).toEqual({ 'letter.txt': 'Dear all' });
  });

  it('copies from an index page to FTP', async () => {
    const { page } = wherry;
    await left.open(web.url);
    await drag(page, left.row('release 2#1'), right.row('pub'));
    await expectState(panelRow(page, 'release 2#1'), 'Done');
    expect(readTree(join(ftp.root, 'pub/release 2#1'))).toEqual(readTree(join(web.root, 'release 2#1')));
    await right.row('release 2#1').waitFor();
  });

  it('says on a folder’s row why it did not expand, and tries again', async () => {
    renameSync(join(ftp.root, 'gone'), join(ftp.root, 'away'));
    await right.expand('gone');
    await expectText(right.row('gone'), /no such file or folder.*550/);
    renameSync(join(ftp.root, 'away'), join(ftp.root, 'gone'));
    await button(right.row('gone'), 'Retry').click();
    await right.row('a').waitFor();
  });

  it('explains each address that cannot be opened, with a way on', async () => {
    const message = left.root.locator('.pane-message');
    chmodSync(join(ftp.root, 'gone'), 0);
    const failures: [string, RegExp][] = [
      ['gopher://127.0.0.1/', /does not know the protocol “gopher”/],
      ['ftp://anna:secret@[::1/', /Could not open this address/],
      [`ftp://127.0.0.1:${await freePort()}/`, /refused the connection/],
      [`${ftp.url}gone`, /Could not open “gone”[\s\S]*550/],
      [`${web.url}missing/`, /no such file or folder.*404/],
    ];
    for (const [address, sentence] of failures) {
      await left.enter(address);
      await expectText(message, sentence);
      expect(await left.root.innerText()).not.toContain('secret');
      await button(message, 'Edit the address').waitFor();
    }
    await checkScreen(wherry, 'pane-error');
    writeTree(web.root, { 'missing/found.txt': '' });
    await button(message, 'Try again').click();
    await left.row('found.txt').waitFor();
  });

  it('tells a pane whose folder was renamed in the other one', async () => {
    await left.open(`${ftp.url}pub/tree`);
    await right.open(ftp.url);
    await right.select('pub');
    await wherry.page.keyboard.press('F2');
    await wherry.page.getByLabel('New name').fill('public');
    await wherry.page.keyboard.press('Enter');
    await right.row('public').waitFor();
    await expectText(left.root, 'Could not open “tree”');
  });

  it('shows rows while a listing arrives, and says when it was cut short', async () => {
    const links = Array.from({ length: 2000 }, (_, n) => `<a href="part-${n}.zip">part-${n}.zip</a>\n`).join('');
    const head = 'HTTP/1.1 200 OK\r\nContent-Type: text/html\r\nContent-Length: 9999999\r\n\r\n';
    const page = `${head}<title>Index of /</title><h1>Index of /</h1><pre>${links}`;
    const slow = await startLoopback((connection) => connection.once('data', () => connection.write(page)));
    try {
      await left.enter(`http://127.0.0.1:${slow.port}/`);
      await left.row('part-0.zip').waitFor();
      await expectText(left.status, 'Listing…');
    } finally {
      await slow.stop();
    }
    await expectText(left.root.locator('.pane-bar'), 'This list is not complete');
    await left.row('part-0.zip').waitFor();
    await checkScreen(wherry, 'cut-listing');
  });

  it('lets a silent server be stopped, and otherwise gives up on it', async () => {
    const message = left.root.locator('.pane-message');
    await left.enter(`ftp://127.0.0.1:${silent.port}/`);
    await expectText(message, 'Connecting to 127.0.0.1');
    await checkScreen(wherry, 'pane-loading');
    await button(message, 'Stop').click();
    await expectText(message, 'You stopped this listing');
    await changeSettings(wherry.page, { timeout: 1 });
    await left.enter(`http://127.0.0.1:${silent.port}/`);
    await expectText(message, 'did not answer in time');
    await changeSettings(wherry.page, { timeout: 30 });
  });

  it('browses a user’s protocol, copies from it, and disables what it lacks', async () => {
    const { page, home } = wherry;
    const enabledKeys = () => page.locator('.key-bar button:enabled').allTextContents();
    await left.open('~');
    await right.open(news.url);
    await expect.poll(right.names).toEqual(Object.keys(NEWS));
    await right.expand('rec.boats');
    const article = right.root.locator('.file-row', { hasText: /^1\b.*Rowing a wherry/ });
    await article.click({ button: 'right' });
    for (const name of ['Rename…', 'Delete…', 'New folder…', 'Cut', 'Paste', 'Duplicate', 'Move to the other pane…']) {
      expect(await page.getByRole('menuitem', { name, exact: true }).isDisabled(), name).toBe(true);
    }
    await checkScreen(wherry, 'user-protocol');
    await page.keyboard.press('Escape');
    expect((await enabledKeys()).filter((key) => /^F[25-8]/.test(key))).toEqual(['F5 Copy']);
    await page.keyboard.press('F2');
    await expectText(page.locator('.notices'), 'That cannot be done over NNTP.');

    const name = await article.locator('.file-name').innerText();
    await startDrag(page, article, left.row('letter.txt'));
    await page.keyboard.down('Shift');
    await expectText(page.locator('.drag-label'), 'but not moved');
    await page.keyboard.up('Shift');
    await page.mouse.up();
    await expectState(panelRow(page, name), 'Done');
    expect(readFileSync(join(home, name), 'utf8')).toBe(NEWS['rec.boats']?.[1]);
    await startDrag(page, left.row('letter.txt'), right.row('misc.empty'));
    await expectText(page.locator('.drag-label'), 'misc.empty is read-only');
    await page.mouse.up();
  });

  it('offers encryption where plain FTP has it, and keeps the login', async () => {
    const { page } = wherry;
    const config = ['force_local_logins_ssl=NO', 'force_local_data_ssl=NO'];
    const secure = await startVsftpd({ tls: 'explicit', config });
    try {
      writeTree(secure.root, { 'plans.txt': '' });
      await right.open(secure.url.replace('ftpes:', 'ftp:'));
      await expectText(right.root.locator('.address'), 'Not encrypted');
      await checkScreen(wherry, 'upgrade-offer');
      await button(right.root, 'Use encryption').click();
      await button(page, 'Trust once').click();
      await right.row('plans.txt').waitFor();
      await expectText(right.root.locator('.security-mark'), /^Encrypted$/);
      expect(await button(right.root, 'Use encryption').count()).toBe(0);
    } finally {
      await secure.stop();
    }
  });
});
