import { WherryError } from '../../../shared/errors.ts';
import type { Site } from '../site.ts';
import type { Login } from '../site-login.ts';
import type { Challenge } from './challenge.ts';
import type { Exchange, Request } from './exchange.ts';

type Send = (authorization: string | null) => Promise<Exchange>;
type Challenges = typeof import('./challenge.ts');

/** Answers a site's challenges. Once one is known, every request carries its answer. */
export class Authenticator {
  readonly #site: Site;
  readonly #refusals = new WeakMap<Login, WherryError>();
  #current: { readonly challenge: Challenge; readonly answer: Challenges['answerChallenge']; count: number } | null =
    null;
  #accepted: Login | null = null;
  /** A request that carries a password not yet known to be right. Others wait, so a wrong one is sent once. */
  #trial: Promise<unknown> | null = null;

  constructor(site: Site) {
    this.#site = site;
  }

  /** Whether an answer stays good for any request in any order, which one to a digest challenge does not. */
  get isSettled(): boolean {
    return this.#current === null || (this.#current.challenge.scheme === 'basic' && this.#accepted !== null);
  }

  /** For a request that cannot wait for a challenge. */
  authorization(request: Request, login: Login | null = this.#accepted): string | null {
    const current = this.#current;
    if (!current || !login || login.password === null) return null;
    const { user, password } = login;
    const attempt = { user, password, method: request.method, path: request.address.path, count: ++current.count };
    return current.answer(current.challenge, attempt);
  }

  /** Sends `request` as often as it takes to get another answer than 401. */
  run(request: Request, send: Send, signal: AbortSignal): Promise<Exchange> {
    return this.#site.login(async (login) => {
      for (let round = 0; ; round++) {
        while (this.#trial && this.#accepted !== login) await this.#trial;
        const refusal = this.#refusals.get(login);
        if (refusal) throw refusal;
        const isTrial = this.#current !== null && login.password !== null && this.#accepted !== login;
        const attempt = this.#attempt(request, login, send, round);
        if (isTrial) {
          this.#trial = Promise.allSettled([attempt]).then(() => {
            this.#trial = null;
          });
        }
        const response = await attempt;
        if (response) return response;
      }
    }, signal);
  }

  /** Null where the request is to be sent again, with an answer to a new challenge. */
  async #attempt(request: Request, login: Login, send: Send, round: number): Promise<Exchange | null> {
    const scheme = this.#current?.challenge.scheme;
    const authorization = this.authorization(request, login);
    const response = await send(authorization);
    if (response.status !== 401) {
      if (authorization) {
        this.#accepted = login;
        this.#site.report({ user: login.user });
      }
      return response;
    }
    await response.skip();
    const challenge = await this.#learn(response);
    // Not every server says `stale` when a nonce that worked has run out.
    const mayBeStale =
      challenge.parameters.get('stale')?.toLowerCase() === 'true' || (round === 0 && this.#accepted === login);
    const isNews = !authorization || challenge.scheme !== scheme || (challenge.scheme === 'digest' && mayBeStale);
    if (login.password !== null && isNews && round < 3) return null;
    const message = login.password === null ? 'The server asks for a user name and password.' : undefined;
    const refusal = new WherryError('loginIncorrect', { message, detail: response.statusLine });
    if (login.password !== null) this.#refusals.set(login, refusal);
    if (this.#accepted === login) this.#accepted = null;
    throw refusal;
  }

  async #learn(response: Exchange): Promise<Challenge> {
    // Loaded only now, because it needs node:crypto and most sites never ask.
    const { answerChallenge, chooseChallenge, parseChallenges } = await import('./challenge.ts');
    const offered = parseChallenges(response.header('www-authenticate') ?? '');
    const challenge = chooseChallenge(offered);
    if (!challenge) {
      const kind = offered[0] ? `a ${offered[0].scheme.slice(0, 40)} login` : 'a login without saying of which kind';
      const message = `The server asks for ${kind}. Wherry has basic and digest authentication.`;
      throw new WherryError('permissionDenied', { message, detail: response.statusLine });
    }
    this.#current = { challenge, answer: answerChallenge, count: 0 };
    return challenge;
  }
}
