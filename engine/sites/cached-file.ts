import { EventEmitter } from 'node:events';
import { join } from 'node:path';
import { StoredFile, type StoredFormat } from '../storage/stored-file.ts';

export interface StorePlace {
  readonly folder: string;
  /** Hears of trouble that stops nothing, such as a damaged file that was set aside. */
  readonly onNotice: (message: string) => void;
}

/** A stored file whose last known value can be read without waiting. */
export class CachedFile<Value extends object> extends EventEmitter<{ change: [value: Value] }> {
  readonly #file: StoredFile<Value>;
  #value: Value;

  constructor(place: StorePlace, name: string, format: StoredFormat<Value>) {
    super();
    this.#file = new StoredFile(join(place.folder, name), format, place.onNotice);
    this.#value = format.empty();
  }

  get value(): Value {
    return this.#value;
  }

  async load(): Promise<Value> {
    const before = this.#value;
    const value = await this.#file.read();
    // An update that ended meanwhile has seen a newer file.
    return this.#value === before ? this.#take(value) : this.#value;
  }

  async update(change: (value: Value) => Value): Promise<Value> {
    return this.#take(await this.#file.update(change));
  }

  #take(value: Value): Value {
    if (JSON.stringify(value) === JSON.stringify(this.#value)) return this.#value;
    this.#value = value;
    this.emit('change', value);
    return value;
  }
}
