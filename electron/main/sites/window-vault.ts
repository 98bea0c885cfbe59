import { EventEmitter } from 'node:events';
import type { Login } from '../../../engine/protocols/site-login.ts';
import type { StorePlace } from '../../../engine/sites/cached-file.ts';
import { type ProtectionChoice, type SystemKeyStore, Vault } from '../../../engine/sites/vault.ts';

/** The question for the master password, which stays open from the first try to the right one. */
export class UnlockPrompt extends EventEmitter<{ open: [] }> {
  #answer: ((password: string | null) => void) | null = null;
  #judge: ((isSettled: boolean) => void) | null = null;

  get isOpen(): boolean {
    return this.#answer !== null;
  }

  ask(wasWrong: boolean): Promise<string | null> {
    return new Promise((resolve) => {
      this.#answer = resolve;
      if (wasWrong) this.#judge?.(false);
      else this.emit('open');
    });
  }

  /** Null declines. Resolves once the key has been derived, with false for a wrong password. */
  answer(password: string | null): Promise<boolean> {
    const answer = this.#answer;
    this.#answer = null;
    if (!answer) return Promise.resolve(true);
    return new Promise((resolve) => {
      this.#judge = resolve;
      answer(password);
    });
  }

  /** Nothing waits for the key any more. */
  settle(): void {
    this.#judge?.(true);
  }
}

/** A vault asks again after a wrong password, and says nothing after the right one. This one tells its prompt. */
export class WindowVault extends Vault {
  readonly prompt: UnlockPrompt;
  #uses = 0;

  constructor(place: StorePlace, system?: SystemKeyStore) {
    const prompt = new UnlockPrompt();
    super(place, { system, askMasterPassword: (wasWrong) => prompt.ask(wasWrong) });
    this.prompt = prompt;
  }

  override find(origin: string): Promise<Login | null> {
    return this.#follow(super.find(origin));
  }

  override store(logins: ReadonlyMap<string, Login>): Promise<boolean> {
    return this.#follow(super.store(logins));
  }

  override protect(choice: ProtectionChoice): Promise<void> {
    return this.#follow(super.protect(choice));
  }

  #follow<Result>(use: Promise<Result>): Promise<Result> {
    this.#uses++;
    return use.finally(() => {
      if (--this.#uses === 0) this.prompt.settle();
    });
  }
}
