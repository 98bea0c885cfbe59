import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { relative } from 'node:path';
import { announceFallback, type ElectronRuntime, electronRuntime, sandboxArguments } from './electron-runtime.ts';
import { builtApp, builtCommand } from './paths.ts';

/** npm runs scripts in the checkout, but relative paths among the arguments mean the user's own folder. */
const userFolder = process.env.INIT_CWD ?? process.cwd();

function exitWith(message: string): never {
  console.error(message);
  process.exit(1);
}

/** Exits with advice where no window can open. */
export function prepareWindow(): ElectronRuntime {
  if (process.platform === 'linux' && !process.env.DISPLAY && !process.env.WAYLAND_DISPLAY) {
    const command = `node ${relative(userFolder, builtCommand)}`;
    exitWith(
      [
        'There is no display (neither DISPLAY nor WAYLAND_DISPLAY is set), so the window cannot open.',
        'The command line is built, and needs none:',
        '',
        `  ${command} --help`,
        `  ${command} ls -l .`,
        `  ${command} cp -r ftp://HOST/folder .`,
        '',
        'To have it on your PATH as "wherry", run: npm link',
      ].join('\n'),
    );
  }
  try {
    const runtime = electronRuntime();
    announceFallback(runtime);
    return runtime;
  } catch (error) {
    exitWith((error as Error).message);
  }
}

/** Runs the built app until it quits, and returns its exit code. */
export async function openWindow(
  runtime: ElectronRuntime,
  args: string[],
  env: NodeJS.ProcessEnv = {},
): Promise<number> {
  const app = spawn(runtime.executable, [builtApp, ...sandboxArguments, ...args], {
    cwd: userFolder,
    // Terminals inside editors that are built on Electron may set this variable.
    env: { ...process.env, ELECTRON_RUN_AS_NODE: undefined, ...env },
    stdio: 'inherit',
  });
  for (const signal of ['SIGINT', 'SIGTERM'] as const) process.on(signal, () => app.kill(signal));
  const [code, signal] = await once(app, 'exit');
  if (signal === 'SIGTRAP' && process.platform === 'linux') {
    console.error("If the message above is about Chromium's sandbox, see Troubleshooting in docs/contributing.md.");
  }
  return code ?? 1;
}
