import { appendFileSync, closeSync, openSync } from 'node:fs';
import { readdir, rm, truncate } from 'node:fs/promises';
import { join } from 'node:path';
import { describeError, toWherryError, WherryError } from '../../shared/errors.ts';
import { tryLock, type Unlock } from '../storage/file-lock.ts';
import { isSystemError, readIfPresent, setAside, writeAtomically } from '../storage/private-files.ts';
import { journalText, parseJournal, type StoredJob } from './journal-format.ts';

const EXTENSION = '.jsonl';
const IDLE_TIME = 200;

/** One job's file. Whoever has taken it is its only writer. A job goes on without it if it cannot be written. */
export class Journal {
  readonly path: string;
  readonly #onNotice: (message: string) => void;
  #unlock: Unlock | null = null;
  #state: 'absent' | 'creating' | 'written' | 'broken' = 'absent';
  #descriptor: number | null = null;
  #unwritten = '';
  #timer: NodeJS.Timeout | undefined;

  constructor(folder: string, name: string, onNotice: (message: string) => void) {
    this.path = join(folder, name + EXTENSION);
    this.#onNotice = onNotice;
  }

  static async namesIn(folder: string): Promise<string[]> {
    const names = await readdir(folder).catch((thrown: unknown) => {
      if (isSystemError(thrown, 'ENOENT', 'ENOTDIR')) return [];
      throw thrown;
    });
    return names.filter((name) => name.endsWith(EXTENSION)).map((name) => name.slice(0, -EXTENSION.length));
  }

  /** False if a living process has it. */
  async take(): Promise<boolean> {
    if (this.#state === 'broken') return true;
    try {
      this.#unlock ??= await tryLock(this.path);
      return this.#unlock !== null;
    } catch (thrown) {
      this.#break(thrown);
      return true;
    }
  }

  /** Null if there is no job, or if it was damaged and has been set aside. Throws for one from a newer Wherry. */
  async read(): Promise<StoredJob | null> {
    const bytes = this.#unlock && (await readIfPresent(this.path));
    if (!bytes) return null;
    const whole = bytes.lastIndexOf('\n') + 1;
    const reading = await parseJournal(new TextDecoder().decode(bytes.subarray(0, whole)));
    if ('newerVersion' in reading) {
      throw new WherryError('damagedFile', { message: `${this.path} is from a newer Wherry. Upgrade to use it.` });
    }
    if ('damage' in reading) {
      this.#onNotice(await setAside(this.path, reading.damage));
      return null;
    }
    if (whole < bytes.length) await truncate(this.path, whole);
    this.#state = 'written';
    return reading.job;
  }

  /** Makes the next `create` write the file afresh. Until then the old one stands. */
  outdate(): void {
    if (this.#state === 'written') this.#state = 'absent';
  }

  /** Does nothing if the file is there already. */
  async create(job: StoredJob): Promise<void> {
    if (this.#state !== 'absent') return;
    this.#state = 'creating';
    try {
      await this.take();
      if (!this.#unlock) return;
      await writeAtomically(this.path, await journalText(job));
      this.#state = 'written';
      this.#write();
    } catch (thrown) {
      this.#break(thrown);
    }
  }

  /** With `isUrgent`, the line outlasts the process by the time that this returns. */
  append(line: string, isUrgent: boolean): void {
    if (this.#state === 'absent' || this.#state === 'broken') return;
    this.#unwritten += line;
    this.#timer ??= setTimeout(() => this.#rest(), IDLE_TIME).unref();
    if (isUrgent) this.#write();
  }

  /** Leaves the file for a later run. */
  async release(): Promise<void> {
    this.#rest();
    await this.#unlock?.();
    this.#unlock = null;
  }

  async remove(): Promise<void> {
    this.#unwritten = '';
    this.#rest();
    this.#state = 'absent';
    try {
      if (this.#unlock) await rm(this.path, { force: true });
      await this.release();
    } catch (thrown) {
      this.#break(thrown);
    }
  }

  #write(): void {
    if (this.#state !== 'written' || this.#unwritten === '') return;
    try {
      this.#descriptor ??= openSync(this.path, 'a', 0o600);
      appendFileSync(this.#descriptor, this.#unwritten);
    } catch (thrown) {
      this.#break(thrown);
    }
    this.#unwritten = '';
  }

  #rest(): void {
    this.#write();
    clearTimeout(this.#timer);
    this.#timer = undefined;
    if (this.#descriptor !== null) closeSync(this.#descriptor);
    this.#descriptor = null;
  }

  #break(thrown: unknown): void {
    this.#state = 'broken';
    const reason = describeError(toWherryError(thrown));
    this.#onNotice(`This transfer cannot be saved, so after a quit it would have to start again. ${reason}`);
  }
}
