import type { Feature, Shell } from '../feature.ts';
import { PermissionRun } from './permission-run.ts';

const PROGRESS_TIME = 200;

export function createProperties({ handle, send }: Shell): Feature {
  let current: PermissionRun | null = null;
  return {
    start(session) {
      handle('properties.stop', () => current?.stop());
      handle('properties.setPermissions', ({ urls, change }) => {
        const run = new PermissionRun(session, change);
        current = run;
        const timer = setInterval(() => send('properties.progress', run.changed), PROGRESS_TIME);
        return run.perform(urls).finally(() => clearInterval(timer));
      });
    },
  };
}
