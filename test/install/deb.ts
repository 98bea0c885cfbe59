import assert from 'node:assert/strict';
import { execFileSync, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { chownSync, existsSync, mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { chromium, type Page } from 'playwright-core';
import { installPackages, isDebian, isRoot } from '../../build/debian.ts';
import { checkout, packagesFolder } from '../../build/paths.ts';
import { npm } from '../../build/programs.ts';
import { pane } from '../e2e/window.ts';
import { startDisplay } from '../support/display.ts';
import { environmentFor } from '../support/environment.ts';
import { Scope } from '../support/scope.ts';
import { temporaryFolder } from '../support/temporary-folder.ts';
import { checkCommand, passed, SAMPLE_NAME, type Sample } from './sample.ts';

const NOBODY = 65534;
const DESKTOP_ENTRY = '/usr/share/applications/wherry.desktop';
const WAIT_LIMIT_MS = 60_000;

interface User {
  cwd: string;
  env: Record<string, string>;
  uid: number;
  gid: number;
}

function apt(...words: string[]): void {
  const env = { ...process.env, DEBIAN_FRONTEND: 'noninteractive' };
  execFileSync('apt-get', ['--yes', '--no-install-recommends', ...words], { env, stdio: 'pipe' });
}

async function until<T>(what: string, look: () => T | false | undefined): Promise<T> {
  for (const deadline = Date.now() + WAIT_LIMIT_MS; Date.now() < deadline; await sleep(100)) {
    const found = look();
    if (found) return found;
  }
  throw new Error(`Waited in vain for ${what}.`);
}

/** The program and arguments with which a desktop opens links. */
function desktopCommand(links: string[]): [string, string[]] {
  const [program = '', ...words] = /^Exec=(.*)$/m.exec(readFileSync(DESKTOP_ENTRY, 'utf8'))?.[1]?.split(' ') ?? [];
  return [program, words.flatMap((word) => (word === '%U' ? links : word))];
}

/** The installed app's fuses keep debuggers out of its main process, so this drives the page alone. */
async function openWindow(scope: Scope, user: User, links: string[], switches: string[]): Promise<Page | undefined> {
  const [program, args] = desktopCommand(links);
  const app = spawn(program, ['--remote-debugging-port=0', ...switches, ...args], user);
  const ended = once(app, 'exit');
  scope.defer(() => app.kill('SIGKILL') && ended);
  let output = '';
  app.stderr.on('data', (text) => (output += text));
  const hasEnded = (): boolean => app.exitCode !== null || app.signalCode !== null;
  const address = await until('the app to start', () => hasEnded() || /ws:\S+(?=\n)/.exec(output)?.[0]);
  if (address === true) {
    if (/sandbox|namespace/i.test(output)) return undefined;
    throw new Error(`The app ended at once.\n${output}`);
  }
  const browser = await chromium.connectOverCDP(address);
  scope.defer(() => browser.close());
  return until('the window', () => browser.contexts()[0]?.pages()[0]);
}

/** Chromium's sandbox gives each renderer a process namespace of its own, and so a second process id. */
function rendererIsSandboxed({ uid }: User): boolean {
  const found = execFileSync('pgrep', ['--uid', String(uid), '--full', '^/usr/lib/wherry/wherry --type=renderer']);
  const status = readFileSync(`/proc/${Number.parseInt(String(found), 10)}/status`, 'utf8');
  return /^NSpid:(\s+\d+){2,}$/m.test(status) && /^Seccomp:\s+2$/m.test(status);
}

async function checkWindow(scope: Scope, user: User, sample: Sample): Promise<void> {
  const links = [sample.ftp.url, user.cwd];
  const sandboxed = await openWindow(scope, user, links, []);
  if (!sandboxed)
    console.log("  NOT CHECKED: this machine does not allow Chromium's sandbox, so the app runs without.");
  const page = sandboxed ?? (await openWindow(scope, user, links, ['--no-sandbox']));
  assert(page, 'The app does not start.');
  page.setDefaultTimeout(WAIT_LIMIT_MS);

  await pane(page, 'left').select(SAMPLE_NAME);
  assert.equal(await page.title(), 'Wherry');
  const copy = join(user.cwd, SAMPLE_NAME);
  assert(!existsSync(copy), 'Opening a link copied a file.');
  await page.keyboard.press('F5');
  await until('the copy', () => existsSync(copy));
  sample.checkCopy(copy);
  passed('the window opens an ftp: link and a folder, and copies a file with F5');
  if (sandboxed) {
    assert(rendererIsSandboxed(user), "The page runs outside Chromium's sandbox.");
    passed("the page runs in Chromium's sandbox");
  }

  mkdirSync(join(user.cwd, 'second start/seen by the first'), { recursive: true });
  const [program, args] = desktopCommand(['second start']);
  const second = spawnSync(program, [...(sandboxed ? [] : ['--no-sandbox']), ...args], {
    ...user,
    timeout: WAIT_LIMIT_MS,
  });
  assert.equal(second.status, 0, 'A second start did not end at once.');
  await page.getByText('seen by the first').waitFor();
  passed('a second start hands its folder to the first window');
  if (!sandboxed) return;

  mkdirSync(join(user.cwd, 'from the command/also seen'), { recursive: true });
  execFileSync('wherry', ['./from the command'], { ...user, timeout: WAIT_LIMIT_MS });
  await page.getByText('also seen').waitFor();
  passed('so does "wherry FOLDER"');
}

export function checkDeb(sample: Sample): Promise<void> {
  if (!isDebian || !isRoot) throw new Error('Only root on Debian or Ubuntu can install the deb.');
  if (existsSync(DESKTOP_ENTRY)) throw new Error('Wherry is installed already, and this check would remove it.');
  installPackages(['desktop-file-utils', 'procps']);
  const folder = join(packagesFolder, 'deb', process.arch);
  if (!existsSync(folder)) npm(['run', 'package', '--', 'deb'], checkout);
  const deb = join(folder, readdirSync(folder)[0] ?? assert.fail(`${folder} is empty. Run: npm run package`));

  return Scope.run(async (scope) => {
    apt('update');
    apt('install', deb);
    scope.defer(() => apt('purge', 'wherry'));
    passed(`apt-get installs ${deb}`);

    const display = await startDisplay();
    scope.defer(display.stop);
    const home = temporaryFolder('home');
    chownSync(home, NOBODY, NOBODY);
    const env = environmentFor(home, { ...display.env, PATH: '/usr/bin:/bin', TMPDIR: '/tmp' });
    const user = { cwd: home, env, uid: NOBODY, gid: NOBODY };
    const run = (program: string, ...args: string[]): string =>
      execFileSync(program, args, { ...user, encoding: 'utf8', stdio: 'pipe' });

    run('desktop-file-validate', DESKTOP_ENTRY);
    for (const type of ['x-scheme-handler/ftp', 'x-scheme-handler/sftp']) {
      assert.match(readFileSync('/usr/share/applications/mimeinfo.cache', 'utf8'), RegExp(`^${type}=.*wherry`, 'm'));
    }
    passed('the desktop entry is valid, and offered for ftp: and sftp: links');
    checkCommand((...args) => run('wherry', ...args), home, sample);
    await checkWindow(scope, user, sample);
  });
}
