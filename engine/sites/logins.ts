import { EventEmitter } from 'node:events';
import type { Url } from '../../shared/url.ts';
import type { Login } from '../protocols/site-login.ts';
import type { ProtectionChoice, Vault } from './vault.ts';

interface LoginEvents {
  change: [];
  /** Logins that were to be saved are in memory only. */
  unsaved: [];
}

/** The logins of a program that runs for long: those in the vault, and those that last only for this run. By origin. */
export class Logins extends EventEmitter<LoginEvents> {
  readonly #vault: Vault;
  /** Typed for one connection. */
  readonly #held = new Map<string, Login>();
  /** Meant for the vault, which could not take them. */
  readonly #unsaved = new Map<string, Login>();

  constructor(vault: Vault) {
    super();
    this.#vault = vault;
    vault.on('change', () => this.emit('change'));
  }

  get heldOrigins(): string[] {
    return [...this.#held.keys()];
  }

  /** Whether one has been saved, if only in memory. */
  has(origin: string): boolean {
    return this.#unsaved.has(origin) || Object.hasOwn(this.#vault.value.logins, origin);
  }

  async find(origin: string): Promise<Login | null> {
    return this.#held.get(origin) ?? this.#unsaved.get(origin) ?? this.#vault.find(origin);
  }

  hold({ origin }: Url, login: Login): void {
    this.#held.set(origin, login);
    this.emit('change');
  }

  release({ origin }: Url): void {
    if (this.#held.delete(origin)) this.emit('change');
  }

  async save(logins: ReadonlyMap<string, Login>): Promise<void> {
    if (logins.size === 0) return;
    for (const [origin, login] of logins) {
      this.#held.delete(origin);
      this.#unsaved.set(origin, login);
    }
    if (!(await this.#flush())) this.emit('unsaved');
    this.emit('change');
  }

  async forget(origin: string): Promise<void> {
    this.#held.delete(origin);
    this.#unsaved.delete(origin);
    await this.#vault.remove(origin);
    this.emit('change');
  }

  /** What had to wait in memory is saved now, if the choice allows it. */
  async protect(choice: ProtectionChoice): Promise<void> {
    await this.#vault.protect(choice);
    await this.#flush();
  }

  async #flush(): Promise<boolean> {
    const waiting = new Map(this.#unsaved);
    if (waiting.size > 0 && !(await this.#vault.store(waiting))) return false;
    for (const [origin, login] of waiting) if (this.#unsaved.get(origin) === login) this.#unsaved.delete(origin);
    return true;
  }
}
