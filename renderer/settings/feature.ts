import { listen } from '../bridge.ts';
import type { Feature } from '../shell/feature.ts';
import { openSettings } from './settings-dialog.tsx';
import { useSettings } from './store.ts';

export const settings: Feature = {
  commands: [{ id: 'settings.open', title: 'Settings…', keys: ['Mod+,'], menu: ['Tools', 9], run: openSettings }],
  start(): void {
    listen('settings.changed', (changed) => useSettings.setState(changed));
  },
};
