import { EventEmitter } from 'node:events';
import type { CachedFile } from '../../../engine/sites/cached-file.ts';
import { DEFAULT_SETTINGS, type Settings } from '../../../shared/settings.ts';

class CurrentSettings extends EventEmitter<{ change: [settings: Settings] }> {
  #file: CachedFile<Settings> | null = null;

  get value(): Settings {
    return this.#file?.value ?? DEFAULT_SETTINGS;
  }

  follow(file: CachedFile<Settings>): void {
    this.#file = file;
    file.on('change', (value) => this.emit('change', value));
  }
}

/** For every feature to read. They are loaded before any other feature starts. */
export const settings: CurrentSettings = new CurrentSettings();
