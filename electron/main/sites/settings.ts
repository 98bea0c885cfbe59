import { EventEmitter } from 'node:events';
import { DEFAULT_SETTINGS, type Settings } from '../../../shared/settings.ts';

class CurrentSettings extends EventEmitter<{ change: [settings: Settings] }> {
  #value: Settings = DEFAULT_SETTINGS;

  get value(): Settings {
    return this.#value;
  }

  take(value: Settings): void {
    this.#value = value;
    this.emit('change', value);
  }
}

/** For every feature to read. They are loaded before any other feature starts. */
export const settings: CurrentSettings = new CurrentSettings();
