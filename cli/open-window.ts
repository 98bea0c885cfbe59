import { existsSync } from 'node:fs';

/** Where the app is installed, no arguments, or only addresses, open the window. Says whether they did. */
export async function openWindow(args: readonly string[], commands: readonly string[]): Promise<boolean> {
  const { WHERRY_APP: app, ELECTRON_RUN_AS_NODE: _, ...env } = process.env;
  const isAddress = (arg: string): boolean => /^[a-z][a-z0-9+.-]*:\/\//i.test(arg) || existsSync(arg);
  if (!app || commands.includes(args[0] ?? '') || !args.every(isAddress)) return false;
  if (process.platform === 'linux' && !env.DISPLAY && !env.WAYLAND_DISPLAY) {
    process.stderr.write('There is no display, so the window cannot open. The command line works without one.\n\n');
    return false;
  }
  const { spawn } = await import('node:child_process');
  const child = spawn(app, ['--', ...args], { env, detached: true, stdio: 'ignore' });
  await new Promise((resolve, reject) => child.once('spawn', resolve).once('error', reject));
  child.unref();
  return true;
}
