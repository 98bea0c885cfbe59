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

  /** A proxy can hold a password, so it is changed through the `settings.change` request alone. */
  async update(change: Partial<Omit<Settings, 'proxy'>>): Promise<void> {
    await this.#file?.update((value) => ({ ...value, ...change }));
  }
}

/** For every feature to read. They are loaded before any other feature starts. */
export const settings: CurrentSettings = new CurrentSettings();
