import { execFile } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { getPriority } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { isRoot } from '../../build/debian.ts';
import { electronRuntime } from '../../build/electron-runtime.ts';
import { builtApp, dist } from '../../build/paths.ts';
import { nginx, startNginx, type TestServer } from '../servers/index.ts';
import { describeWith } from '../support/describe-with.ts';
import { storedFilesFolder } from '../support/environment.ts';
import { temporaryFolder } from '../support/temporary-folder.ts';
import { readTree, writeTree } from '../support/trees.ts';
import { electron, type LaunchedApp, launchApp } from './launch.ts';
import { expectText } from './panel.ts';
import { checkScreen, pane } from './window.ts';

describeWith([electron, nginx], 'the application', () => {
  let web: TestServer;
  let wherry: LaunchedApp;

  const invoke = (name: unknown, args: unknown) =>
    wherry.page.evaluate(([request, given]) => window.wherry.invoke(request, given), [name, args]);

  beforeAll(async () => {
    web = await startNginx({ auth: 'basic' });
    writeTree(web.root, { 'pub/setup.sh': 'echo hello' });
    const home = writeTree(temporaryFolder('home'), { '-odd #1/first.txt': '', 'work/drafts/second.txt': '' });
    writeTree(storedFilesFolder(home), { 'workspace.json': '{"version": 1, "workspace": 7}', 'protocols/bad.js': '(' });
    wherry = await launchApp({ home, args: ['--', '-odd #1', `${web.url}pub/`] });
  });
  afterAll(async () => {
    await wherry?.close();
    await web?.stop();
  });

  it('opens a folder and a URL from its arguments, and keeps the password out of sight', async () => {
    const { page, wherryHome } = wherry;
    await pane(page, 'left').row('first.txt').waitFor();
    await pane(page, 'right').row('setup.sh').waitFor();
    expect(await page.content()).not.toContain(web.password);
    const saved = () =>
      existsSync(join(wherryHome, 'workspace.json')) && readFileSync(join(wherryHome, 'workspace.json'), 'utf8');
    await expect.poll(saved).toContain('/pub');
    expect(saved()).not.toContain(web.password);
  });

  it.runIf(process.platform === 'linux')('makes file calls on threads that give way to the window', async () => {
    const fileThread = await wherry.app.evaluate(() =>
      process.getBuiltinModule('node:fs').promises.readlink('/proc/thread-self'),
    );
    await expect.poll(() => getPriority(Number(fileThread.split('/').at(-1)))).toBeGreaterThanOrEqual(10);
    expect(getPriority(wherry.app.process().pid)).toBeLessThanOrEqual(getPriority());
  });

  it('starts despite a damaged workspace and a broken protocol module, and tells of both', async () => {
    await expectText(wherry.page.locator('.notices'), /workspace\.json/);
    await expectText(wherry.page.locator('.notices'), /bad\.js could not be loaded/);
    await checkScreen(wherry, 'notices');
  });

  it('puts earlier notices behind a dialog, and shows those that come while it is open', async () => {
    const { page, app } = wherry;
    const onTop = () =>
      page.locator('.notice').evaluateAll((notices) =>
        notices.map((notice) => {
          const { x, y, width, height } = notice.getBoundingClientRect();
          return notice.contains(document.elementFromPoint(x + width / 2, y + height / 2));
        }),
      );
    expect(await onTop()).toEqual([true, true]);
    await page.keyboard.press('F1');
    await page.getByRole('dialog').waitFor();
    await app.evaluate(() => process.emit('uncaughtException', new Error('A stray error.')));
    await expect.poll(onTop).toEqual([false, false, true]);
    await page.keyboard.press('Escape');
    await page.getByRole('dialog').waitFor({ state: 'detached' });
    await page.keyboard.press('Shift+Escape');
    await page.locator('.notice').first().waitFor({ state: 'detached' });
  });

  it('hands a second start’s arguments to the first, where a link to a file downloads nothing', async () => {
    const { page, app, home } = wherry;
    const env = await app.evaluate(() => ({ ...process.env }));
    const args = [...(isRoot ? ['--no-sandbox'] : []), builtApp, 'drafts', `${web.url}pub/setup.sh`];
    await promisify(execFile)(electronRuntime().executable, args, { env, cwd: join(home, 'work') });
    await pane(page, 'left').row('second.txt').waitFor();
    await expectText(pane(page, 'right').root, 'setup.sh is not a folder');
    expect(await pane(page, 'left').root.getByRole('tab').allTextContents()).toEqual(['-odd #1', 'drafts']);
    expect(readTree(join(home, 'work'))).toEqual({ 'drafts/second.txt': '' });
    expect(app.windows()).toHaveLength(1);
    await page.getByRole('button', { name: 'Copy it to the other pane' }).click();
    await pane(page, 'left').row('setup.sh').waitFor();
  });

  it('gives each menu a letter of its own', async () => {
    const labels = await wherry.app.evaluate(({ Menu }) => Menu.getApplicationMenu()?.items.map(({ label }) => label));
    expect(labels).toEqual(expect.arrayContaining(['&File', '&Transfers', 'T&ools']));
  });

  it('refuses malformed arguments and unknown requests', async () => {
    const folder = `file://${wherry.home}/work`;
    const refused = [
      ['pane.makeFolder', undefined, 'invalidArgument'],
      ['pane.makeFolder', { folder, name: 7 }, 'invalidArgument'],
      ['pane.makeFolder', { folder, name: 'made', extra: true }, 'invalidArgument'],
      ['pane.makeFolder', { folder: 'ftp://[', name: 'made' }, 'invalidArgument'],
      ['pane.makeFolder', { folder, name: '../made' }, 'invalidName'],
      ['pane.remove', { urls: folder, toTrash: false }, 'invalidArgument'],
      ['constructor', {}, 'invalidArgument'],
      [{}, {}, 'invalidArgument'],
    ];
    for (const [name, args, code] of refused) expect(await invoke(name, args)).toMatchObject({ error: { code } });
    expect([existsSync(join(wherry.home, 'work/made')), existsSync(join(wherry.home, 'made'))]).toEqual([false, false]);
    expect(await invoke('pane.makeFolder', { folder, name: 'made' })).not.toHaveProperty('error');
    expect(existsSync(join(wherry.home, 'work/made'))).toBe(true);
  });

  it('refuses a sender other than its own page', async () => {
    const request = JSON.stringify({ folder: `file://${wherry.home}`, name: 'foreign' });
    const reply = await wherry.app.evaluate(
      async ({ BrowserWindow }, [preload, script]) => {
        const other = new BrowserWindow({ show: false, webPreferences: { preload, sandbox: true } });
        await other.loadURL('about:blank');
        return other.webContents.executeJavaScript(script).finally(() => other.destroy());
      },
      [join(dist, 'preload/preload.cjs'), `window.wherry.invoke('pane.makeFolder', ${request})`] as const,
    );
    expect(reply).toMatchObject({ error: { code: 'permissionDenied' } });
    expect(existsSync(join(wherry.home, 'foreign'))).toBe(false);
  });

  it('gives the page no Node, network, inline scripts, permissions, new windows or navigation', async () => {
    const { page, app } = wherry;
    const address = page.url();
    const probe = `http://${web.host}:${web.port}/probe`;
    const seen = await page.evaluate(async (url) => {
      document.head.append(Object.assign(document.createElement('script'), { textContent: 'window.ran = true' }));
      const result = {
        globals: ['require', 'process', 'ran'].filter((name) => name in window),
        bridge: Object.keys(window.wherry).sort(),
        fetched: await fetch(url, { mode: 'no-cors' }).then(Boolean, () => false),
        permission: await Notification.requestPermission(),
        opened: window.open(url) !== null,
      };
      location.href = url;
      return result;
    }, probe);
    expect(seen).toEqual({
      globals: [],
      bridge: ['invoke', 'onEvent', 'pathForFile', 'platform'],
      fetched: false,
      permission: 'denied',
      opened: false,
    });
    await invoke('shell.about', undefined);
    const state = await app.evaluate(({ BrowserWindow }) =>
      BrowserWindow.getAllWindows().map(({ webContents }) => ({
        url: webContents.getURL(),
        ...webContents.getLastWebPreferences(),
      })),
    );
    expect(state).toMatchObject([{ url: address, sandbox: true, contextIsolation: true, webSecurity: true }]);
    expect(web.log()).not.toContain('probe');
  });
});
