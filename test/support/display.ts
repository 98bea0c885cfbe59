import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { installPackages } from '../../build/debian.ts';

export interface Display {
  env: Record<string, string>;
  stop(): Promise<void>;
}

const needsXvfb = process.platform === 'linux' && !process.env.DISPLAY && !process.env.WAYLAND_DISPLAY;

export function installDisplay(): void {
  if (needsXvfb) installPackages(['xvfb', 'fonts-dejavu-core', 'fonts-noto-cjk', 'fonts-noto-color-emoji']);
}

/** The user's display or, where there is none, a new virtual one, so that windows never compete for the focus. */
export async function startDisplay(): Promise<Display> {
  if (!needsXvfb) return { env: {}, stop: async () => {} };
  installDisplay();
  const words = 'Xvfb -displayfd 1 -screen 0 1600x1000x24 -nolisten tcp -noreset'.split(' ');
  const xvfb = spawn('setpriv', ['--pdeathsig', 'TERM', ...words], { stdio: ['ignore', 'pipe', 'ignore'] });
  const exited = once(xvfb, 'exit');
  const ready = await Promise.race([once(xvfb.stdout, 'data'), exited.then(() => undefined)]);
  if (!ready) throw new Error(`Xvfb did not start. Try it by hand: ${words.join(' ')}`);
  return {
    env: { DISPLAY: `:${String(ready[0]).trim()}` },
    async stop(): Promise<void> {
      xvfb.kill();
      await exited;
    },
  };
}
