import { hasCode, type WherryError } from '../../shared/errors.ts';
import type { Url } from '../../shared/url.ts';
import type { SiteHost } from './site.ts';

export interface Login {
  /** Empty where none is known. */
  readonly user: string;
  readonly password: string | null;
}

interface Candidate {
  readonly login: Login;
  /** Set for a typed login, until it has worked. */
  unsaved?: { readonly remember: boolean };
  refusal?: WherryError;
  /** Until then, the refusal is given again without troubling the server or the user. */
  quietUntil?: number;
  replacement?: Promise<Candidate | null>;
}

const QUIET_AFTER_REFUSAL = 5000;
const QUIET_AFTER_CANCEL = 300;

/** Finds a site's login, and sees to it that many connections cause one prompt and one wrong password. */
export class SiteLogin {
  readonly #url: Url;
  readonly #password: string | null;
  readonly #host: SiteHost;
  #current: Promise<Candidate> | null = null;

  constructor(url: Url, password: string | null, host: SiteHost) {
    this.#url = url;
    this.#password = password;
    this.#host = host;
  }

  async run<Result>(
    attempt: (login: Login) => Promise<Result>,
    signal: AbortSignal,
    usualUser: string,
  ): Promise<Result> {
    let candidate = await this.#best();
    for (;;) {
      let refusal = candidate.refusal;
      try {
        if (!refusal) return this.#accept(candidate, await attempt(candidate.login));
      } catch (thrown) {
        if (!hasCode(thrown, 'loginIncorrect')) throw thrown;
        refusal = thrown;
        // Without a password there is nothing to hammer with, and other paths of a web site may be public.
        if (candidate.login.password !== null) candidate.refusal = thrown;
      }
      candidate.replacement ??= this.#ask(candidate, refusal, signal, usualUser);
      const next = await candidate.replacement;
      if (!next) throw refusal;
      candidate = next;
    }
  }

  forget(): void {
    this.#current = null;
  }

  #accept<Result>(candidate: Candidate, result: Result): Result {
    const { unsaved } = candidate;
    candidate.unsaved = undefined;
    if (unsaved) this.#host.onLogin?.(this.#url, candidate.login, unsaved.remember);
    return result;
  }

  async #best(): Promise<Candidate> {
    this.#current ??= this.#lookUp();
    const current = this.#current;
    const candidate = await current;
    if (candidate.quietUntil === undefined || Date.now() < candidate.quietUntil) return candidate;
    if (this.#current === current) this.#current = this.#lookUpAgain(candidate);
    return this.#current;
  }

  async #lookUp(): Promise<Candidate> {
    const given = { user: this.#url.user, password: this.#password };
    if (this.#password !== null) return { login: given };
    try {
      return { login: (await this.#host.findLogin?.(this.#url)) ?? given };
    } catch (thrown) {
      this.#current = null;
      throw thrown;
    }
  }

  /** A later try by the user. Where somebody can be asked, a password that was refused goes straight to the prompt. */
  async #lookUpAgain({ login, refusal }: Candidate): Promise<Candidate> {
    const fresh = await this.#lookUp();
    const isSame = fresh.login.user === login.user && fresh.login.password === login.password;
    return isSame && this.#host.prompter?.login ? { login, refusal } : fresh;
  }

  async #ask(
    refused: Candidate,
    refusal: WherryError,
    signal: AbortSignal,
    usualUser: string,
  ): Promise<Candidate | null> {
    const { user, password } = refused.login;
    const question = {
      url: this.#url.safeHref,
      user: user || usualUser,
      refusal: password === null ? null : refusal.toJSON(),
    };
    const ask = this.#host.prompter?.login;
    let next: Candidate | null = null;
    try {
      const answer = await ask?.({ kind: 'login', ...question }, signal);
      if (!answer) return null;
      next = { login: { user: answer.user, password: answer.password }, unsaved: { remember: !!answer.remember } };
      this.#current = Promise.resolve(next);
      return next;
    } finally {
      if (!next)
        refused.quietUntil = Date.now() + (ask || password === null ? QUIET_AFTER_CANCEL : QUIET_AFTER_REFUSAL);
    }
  }
}
