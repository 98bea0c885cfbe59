import { WherryError } from '../../shared/errors.ts';
import { withLock } from './file-lock.ts';
import { readIfPresent, setAside, writeAtomically } from './private-files.ts';

export interface StoredFormat<Value extends object> {
  readonly version: number;
  readonly empty: () => Value;
  /** Checks what was read, of this version or an older one, and throws where it does not fit. */
  readonly parse: (stored: unknown, version: number) => Value | Promise<Value>;
}

type Reading<Value> = { readonly value: Value } | { readonly damage: string };

/** A JSON object with a `version`, private to the user, that several processes can share. */
export class StoredFile<Value extends object> {
  readonly path: string;
  readonly #format: StoredFormat<Value>;
  readonly #onNotice: (message: string) => void;
  #lastUpdate: Promise<unknown> = Promise.resolve();

  /** `onNotice` hears that a damaged file was set aside. */
  constructor(path: string, format: StoredFormat<Value>, onNotice: (message: string) => void) {
    this.path = path;
    this.#format = format;
    this.#onNotice = onNotice;
  }

  /** Throws `damagedFile` for a file from a newer Wherry, which is left as it is. */
  async read(): Promise<Value> {
    const reading = await this.#read();
    return 'value' in reading ? reading.value : withLock(this.path, () => this.#readOrSetAside());
  }

  /** Reads, changes and writes under a lock, so that no other process's change is lost. */
  update(change: (value: Value) => Value | Promise<Value>): Promise<Value> {
    const run = (): Promise<Value> =>
      withLock(this.path, async () => {
        const value = await change(await this.#readOrSetAside());
        await writeAtomically(this.path, `${JSON.stringify({ version: this.#format.version, ...value }, null, 2)}\n`);
        return value;
      });
    const update = this.#lastUpdate.then(run, run);
    this.#lastUpdate = update;
    return update;
  }

  async #readOrSetAside(): Promise<Value> {
    const reading = await this.#read();
    if ('value' in reading) return reading.value;
    this.#onNotice(await setAside(this.path, reading.damage));
    return this.#format.empty();
  }

  async #read(): Promise<Reading<Value>> {
    const bytes = await readIfPresent(this.path);
    if (!bytes) return { value: this.#format.empty() };
    let stored: { version?: unknown };
    try {
      stored = Object(JSON.parse(decodeJson(bytes)));
    } catch (thrown) {
      // The parser's message quotes the file, which may hold secrets.
      return { damage: thrown instanceof SyntaxError ? 'it is not valid JSON' : 'it is in neither UTF-8 nor UTF-16' };
    }
    const { version, ...rest } = stored;
    if (typeof version !== 'number') return { damage: 'it names no version' };
    if (version > this.#format.version) {
      throw new WherryError('damagedFile', { message: `${this.path} is from a newer Wherry. Upgrade to use it.` });
    }
    try {
      return { value: await this.#format.parse(rest, version) };
    } catch (thrown) {
      const issue = (thrown as { issues?: { path: unknown[]; message: string }[] }).issues?.[0];
      return { damage: issue ? `${issue.path.join('.')}: ${issue.message}` : String((thrown as Error).message) };
    }
  }
}

/** People edit these files, and editors on Windows add a byte-order mark or save as UTF-16. */
function decodeJson(bytes: Buffer): string {
  const isBigEndian = bytes[0] === 0xfe || bytes[0] === 0;
  const isLittleEndian = bytes[0] === 0xff || bytes[1] === 0;
  return new TextDecoder(isBigEndian ? 'utf-16be' : isLittleEndian ? 'utf-16le' : 'utf-8', { fatal: true }).decode(
    bytes,
  );
}
