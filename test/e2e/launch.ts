import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { _electron, type ElectronApplication, type Page } from 'playwright-core';
import { isRoot } from '../../build/debian.ts';
import { electronRuntime } from '../../build/electron-runtime.ts';
import { builtApp, checkout } from '../../build/paths.ts';
import { installDisplay, startDisplay } from '../support/display.ts';
import { environmentFor, storedFilesFolder } from '../support/environment.ts';
import { temporaryFolder } from '../support/temporary-folder.ts';

export interface LaunchOptions {
  args?: string[];
  env?: NodeJS.ProcessEnv;
  /** The `home` of an earlier launch, to start again with its stored files. By default a new, empty folder. */
  home?: string;
  /** Overrides what the page's media queries see. `page.emulateMedia` changes it later. */
  colorScheme?: 'light' | 'dark';
}

export interface LaunchedApp {
  app: ElectronApplication;
  page: Page;
  /** HOME. */
  home: string;
  /** WHERRY_HOME, inside `home`. */
  wherryHome: string;
  /** The page's uncaught errors and console errors so far. */
  errors: string[];
  /** What the main process has printed so far. */
  output(): string;
  /** Saves test-results/`name`.png and returns its path. */
  screenshot(name: string): Promise<string>;
  /** Quits, and kills the app if something holds it open. */
  close(): Promise<void>;
  /** Ends the app as a crash would. */
  kill(): Promise<void>;
}

const QUIT_LIMIT_MS = 10_000;

/** What `describeWith` needs for a suite that opens the window. */
export function electron(): void {
  electronRuntime();
  installDisplay();
}

export async function launchApp(options: LaunchOptions = {}): Promise<LaunchedApp> {
  if (!existsSync(join(builtApp, 'main.js'))) throw new Error(`${builtApp} is not built. Run: npm run build app`);
  const home = options.home ?? temporaryFolder('home');
  const display = await startDisplay();
  const app = await _electron
    .launch({
      executablePath: electronRuntime().executable,
      args: [builtApp, ...(options.args ?? [])],
      chromiumSandbox: !isRoot,
      colorScheme: options.colorScheme ?? null,
      cwd: home,
      env: environmentFor(home, { ...display.env, ...options.env }),
      timeout: 60_000,
    })
    .catch(async (error: unknown) => {
      await display.stop();
      throw error;
    });

  const child = app.process();
  const ended = once(child, 'exit').then(display.stop);
  let output = '';
  for (const stream of [child.stdout, child.stderr]) stream?.on('data', (text) => (output += text));
  const kill = async (): Promise<void> => {
    child.kill('SIGKILL');
    await ended;
  };

  const page = await app.firstWindow({ timeout: 60_000 }).catch(async (cause: unknown) => {
    await kill();
    throw new Error(`The app opened no window.\n${output}`, { cause });
  });
  const errors: string[] = [];
  page.on('pageerror', (error) => errors.push(error.stack ?? error.message));
  page.on('console', (message) => message.type() === 'error' && errors.push(message.text()));
  page.setDefaultTimeout(20_000);
  await page.waitForLoadState();

  return {
    app,
    page,
    home,
    wherryHome: storedFilesFolder(home),
    errors,
    output: () => output,
    async screenshot(name: string): Promise<string> {
      const path = join(checkout, 'test-results', `${name}.png`);
      await page.screenshot({ path });
      return path;
    },
    async close(): Promise<void> {
      const impatience = setTimeout(kill, QUIT_LIMIT_MS);
      if (child.exitCode === null && child.signalCode === null) await Promise.race([app.close(), ended]);
      await ended;
      clearTimeout(impatience);
    },
    kill,
  };
}
