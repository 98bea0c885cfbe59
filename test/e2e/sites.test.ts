import { copyFileSync, existsSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Page } from 'playwright-core';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { sample } from '../engine/sites/place.ts';
import { describeWith, freePort, startVsftpd, type TestServer, temporaryFolder, vsftpd } from '../servers/index.ts';
import { electron, type LaunchedApp, launchApp } from './launch.ts';
import { checkScreen, drag, pane, runCommand } from './window.ts';

const MASTER = 'tulips in the harbour';

function filesHolding(folder: string, text: string): string[] {
  const paths = readdirSync(folder, { recursive: true }).map((name) => join(folder, String(name)));
  const files = paths.filter((path) => statSync(path, { throwIfNoEntry: false })?.isFile());
  return files.filter((path) => ['utf8', 'utf16le'].some((as) => readFileSync(path).includes(text, as as 'utf8')));
}

// One story, told in order: a first run, and then a second start.
describeWith([electron, vsftpd], 'sites in the window', () => {
  let server: TestServer;
  let wherry: LaunchedApp;
  let page: Page;
  const home = temporaryFolder('home');
  const start = async () => {
    wherry = await launchApp({ home, args: ['--password-store=basic'] });
    page = wherry.page;
  };
  const dialog = (name: string) => page.getByRole('dialog', { name });
  const press = (name: string) => page.getByRole('button', { name, exact: true }).last().click();
  const fill = (label: string, text: string) => page.getByLabel(label, { exact: true }).last().fill(text);
  const entry = (name: string) => page.getByRole('treeitem').filter({ has: page.getByText(name, { exact: true }) });
  const choose = async (name: string, item: string) => {
    await entry(name).click({ button: 'right' });
    await page.getByRole('menuitem', { name: item }).click();
  };
  const stored = (name: string) => JSON.parse(readFileSync(join(wherry.wherryHome, name), 'utf8'));

  beforeAll(async () => {
    server = await startVsftpd();
    mkdirSync(join(server.root, 'www'));
    writeFileSync(join(server.root, 'www', 'index.html'), 'hello');
    for (const folder of ['Documents', 'Downloads', '.config/filezilla'])
      mkdirSync(join(home, folder), { recursive: true });
    writeFileSync(join(home, 'Documents', 'notes.txt'), 'notes');
    copyFileSync(sample('sitemanager.xml'), join(home, '.config/filezilla/sitemanager.xml'));
    await start();
  });
  afterAll(() => Promise.all([wherry.close(), server.stop()]));

  it('offers FileZilla’s sites at a first run, and a master password where nothing protects theirs', async () => {
    await page.getByText('3 sites from FileZilla').waitFor();
    await checkScreen(wherry, 'sites-first-run');
    await press('Import 3 sites from FileZilla');
    await dialog('Imported 3 sites').getByText('Wherry does not speak Amazon S3.').waitFor();
    await checkScreen(wherry, 'sites-import-report');
    await press('Done');

    await dialog('Protect your passwords').waitFor();
    expect(existsSync(join(wherry.wherryHome, 'secrets.json'))).toBe(false);
    await fill('Master password', MASTER);
    await fill('The same again', 'something else');
    await page.keyboard.press('Enter');
    await page.getByText('The two passwords differ').waitFor();
    await checkScreen(wherry, 'sites-protection');
    await fill('The same again', MASTER);
    await page.keyboard.press('Enter');
    await dialog('Protect your passwords').waitFor({ state: 'detached' });
    expect(Object.keys(stored('secrets.json').logins)).toEqual(['ftpes://zo%C3%AB@files.example.org:2121']);
    expect(await entry('Archive').getAttribute('aria-level')).toBe('3');
  });

  it('connects from the form, and asks again for a wrong password', async () => {
    await press('Connect');
    await page.getByText('Type the server’s name or address.').waitFor();
    await fill('Server', `ftp://${server.user}:wrong@${server.host}:${server.port}`);
    expect(await page.getByLabel('Port').inputValue()).toBe(String(server.port));
    await page.keyboard.press('Enter');
    await dialog(`Log in to ${server.host}`).getByText('530 Login incorrect').waitFor();
    await checkScreen(wherry, 'sites-login');
    await fill('Password', server.password);
    await page.keyboard.press('Enter');
    await pane(page, 'right').row('www').waitFor();
    await entry(server.host).getByRole('img', { name: 'Connected' }).waitFor();
    expect(Object.keys(stored('secrets.json').logins)).toHaveLength(1);
  });

  it('saves the connection as a site, after a test that names the failing step', async () => {
    await pane(page, 'right').row('www').click();
    await page.keyboard.press('ControlOrMeta+S');
    await fill('Name', 'Web host');
    await fill('Local start folder', '~/Documents');
    expect(await page.getByLabel('Save the password in use').isChecked()).toBe(true);
    await fill('Port', String(await freePort()));
    await press('Test connection');
    await page.getByText('Failed at “Connect”.').waitFor();
    await fill('Port', String(server.port));
    await fill('Start folder on the server', '/absent');
    await press('Test connection');
    await page.getByText('Failed at “List the folder”.').waitFor();
    await checkScreen(wherry, 'sites-editor');
    await fill('Start folder on the server', '/files/www');
    await press('Advanced');
    await fill('Charset of names', 'runes');
    await press('Save');
    await page.getByText('“runes” is not a charset').waitFor();
    await fill('Charset of names', '');
    await fill('Connections', '2');
    await press('Test connection');
    await page.getByText('The start folder holds 1 item.').waitFor();
    await checkScreen(wherry, 'sites-editor-advanced');
    await press('Save');
    await entry('Web host').click();
    await pane(page, 'right').row('index.html').waitFor();
    await pane(page, 'left').row('notes.txt').waitFor();
    expect(stored('sites.json').sites.at(-1).options).toEqual({ connections: 2 });
    await checkScreen(wherry, 'sites-sidebar');
  });

  it('copies what is dropped on a site or a place', async () => {
    await drag(page, pane(page, 'right').row('index.html'), entry('Downloads'));
    await expect.poll(() => readdirSync(join(home, 'Downloads'))).toEqual(['index.html']);
    await drag(page, pane(page, 'left').row('notes.txt'), entry('Web host'));
    await pane(page, 'right').row('notes.txt').waitFor();
    expect(readFileSync(join(server.root, 'www', 'notes.txt'), 'utf8')).toBe('notes');
  });

  it('renames, folds and removes from the keyboard, and leaves the panes’ files alone', async () => {
    await page.keyboard.press('ControlOrMeta+Shift+K');
    await entry('Web host').and(page.locator(':focus')).waitFor();
    await page.keyboard.press('Home');
    await page.keyboard.press('ArrowDown');
    await page.keyboard.press('Delete');
    await page
      .getByRole('alertdialog', { name: 'Remove Clients/Old?' })
      .getByRole('button', { name: 'Remove' })
      .press('Enter');
    await entry('Archive').waitFor({ state: 'detached' });
    await entry('Clients').press('F2');
    await dialog('Rename the folder').getByLabel('Name').fill('Work');
    await page.keyboard.press('Enter');
    await entry('Work').press('ArrowLeft');
    await entry('Café & bakery').waitFor({ state: 'detached' });
    expect(stored('sites.json').closedFolders).toEqual(['Work']);
    expect(readdirSync(join(home, 'Documents'))).toEqual(['notes.txt']);
  });

  it('imports a chosen file, and says what is wrong with another', async () => {
    await runCommand(page, 'Import sites…');
    await fill('File', '~/Documents/notes.txt');
    await page.keyboard.press('Enter');
    await page.getByText('notes.txt is not a file of sites.').waitFor();
    await checkScreen(wherry, 'sites-import');
    await wherry.app.evaluate(({ dialog: system }, path) => {
      system.showOpenDialog = async () => ({ canceled: false, filePaths: [path] });
    }, sample('bookmark.duck'));
    await press('Choose: File');
    await expect.poll(() => page.getByLabel('File', { exact: true }).inputValue()).toBe(sample('bookmark.duck'));
    await press('Import file');
    await dialog('Imported 1 site').getByRole('button', { name: 'Done' }).click();
    await entry('Musée').waitFor();
  });

  it('applies settings at once, and refuses one that is not valid', async () => {
    await page.keyboard.press('ControlOrMeta+,');
    await fill('Connections per site', '99');
    await page.keyboard.press('Enter');
    await page.getByText('Connections must be a whole number from 1 to 32.').waitFor();
    await fill('Connections per site', '6');
    await page.getByRole('button', { name: 'Theme' }).click();
    await page.getByRole('option', { name: 'Dark' }).click();
    await expect.poll(() => wherry.app.evaluate(({ nativeTheme }) => nativeTheme.shouldUseDarkColors)).toBe(true);
    await page.getByText('Verify the contents').click();
    await press('Change limit…');
    await fill('At most', '2');
    await press('Set limit');
    await page.getByText('Speed limit: 2.0 MB/s').waitFor();
    await fill('Editor', 'edit --wait');
    await checkScreen(wherry, 'sites-settings');
    await page.getByRole('tab', { name: 'Passwords' }).click();
    await expect.poll(() => stored('settings.json').editorCommand).toBe('edit --wait');
    await press('Forget ftpes://zoë@files.example.org:2121');
    await expect.poll(() => Object.keys(stored('secrets.json').logins)).toHaveLength(1);
    await checkScreen(wherry, 'sites-settings-passwords');
    await press('Done');
    await dialog('Settings').waitFor({ state: 'detached' });
    expect(stored('settings.json')).toMatchObject({
      connections: 6,
      theme: 'dark',
      verify: true,
      speedLimit: 2_000_000,
    });
  });

  it('disconnects, and leaves no password on disk or in its output', async () => {
    await choose('Web host', 'Disconnect');
    await entry('Web host').getByRole('img', { name: 'Not connected' }).waitFor();
    await pane(page, 'right').root.getByLabel('Server', { exact: true }).waitFor();
    await wherry.close();
    for (const secret of [server.password, MASTER]) {
      expect(filesHolding(home, secret)).toEqual([]);
      expect(wherry.output()).not.toContain(secret);
    }
    for (const name of ['sites.json', 'secrets.json'])
      expect(statSync(join(wherry.wherryHome, name)).mode & 0o077).toBe(0);
  });

  it('finds a site by its name after a restart, and unlocks its password', async () => {
    await start();
    await entry('Web host').waitFor();
    await page.keyboard.press('ControlOrMeta+K');
    await page.getByRole('menuitem', { name: 'Release mirror' }).waitFor();
    await checkScreen(wherry, 'sites-connect');
    await page.keyboard.type('web h');
    await page.getByRole('menuitem', { name: 'Release mirror' }).waitFor({ state: 'detached' });
    await page.keyboard.press('Enter');
    const unlocking = await dialog('Unlock saved passwords').elementHandle();
    await fill('Master password', 'a guess');
    await page.keyboard.press('Enter');
    await page.getByRole('alert').getByText('That is not the master password.').waitFor();
    expect(await unlocking?.isVisible(), 'the first dialog is still open').toBe(true);
    await checkScreen(wherry, 'sites-unlock');
    await page.keyboard.type(MASTER);
    await page.keyboard.press('Enter');
    await pane(page, 'right').row('index.html').waitFor();
    await pane(page, 'left').open('@Web host//files');
    await pane(page, 'left').row('www').waitFor();
    expect(await wherry.app.evaluate(({ nativeTheme }) => nativeTheme.themeSource)).toBe('dark');
  });

  it('saves a password from the prompt only once it has worked, and keeps the tick after a wrong one', async () => {
    await choose('Web host', 'Disconnect');
    await choose('Web host', 'Edit…');
    await page.getByText('Keep the saved password').click();
    await press('Save');
    await entry('Web host').click();
    await dialog('Log in to Web host').getByText('Remember this password').click();
    await fill('Password', 'wrong');
    await page.keyboard.press('Enter');
    await dialog('Log in to Web host').getByText('530 Login incorrect').waitFor();
    expect(stored('secrets.json').logins).toEqual({});
    await fill('Password', server.password);
    await page.keyboard.press('Enter');
    await expect.poll(() => Object.keys(stored('secrets.json').logins)).toHaveLength(1);
  });

  it('changes the master password, and keeps the saved passwords', async () => {
    const before = stored('secrets.json');
    await press('Settings');
    await page.getByRole('tab', { name: 'Passwords' }).click();
    await press('Change the master password…');
    await fill('New master password', 'roses on the quay');
    await fill('The same again', 'roses on the quay');
    await page.keyboard.press('Enter');
    await dialog('Change the master password').waitFor({ state: 'detached' });
    expect(stored('secrets.json').lock).not.toEqual(before.lock);
    expect(Object.keys(stored('secrets.json').logins)).toEqual(Object.keys(before.logins));
  });

  it('erases the saved passwords when they are to be kept in memory only', async () => {
    await press('Keep in memory only');
    await press('Erase');
    await page.getByText('Passwords are kept in memory only').waitFor();
    expect(stored('secrets.json')).toEqual({ version: 1, lock: { kind: 'memory' }, logins: {} });
  });
});
