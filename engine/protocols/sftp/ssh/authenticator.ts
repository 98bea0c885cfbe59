import type { AnyAuthMethod, Prompt } from 'ssh2';
import { WherryError } from '../../../../shared/errors.ts';
import { KeyRing } from './key-ring.ts';
import { FinalRefusal, type LoginContext, SshMemory } from './login-context.ts';

type Method = 'publickey' | 'keyboard-interactive' | 'password';

const PASSWORD_PROMPT = /pass(word|wort|ord)|mot de passe|contraseña|senha|wachtwoord|hasło|пароль|密码|パスワード/i;
const OTHER_SECRET = /one.?time|\botp\b|\boath\b|token|verification|\bnew\b|\bcode\b/i;
const MOST_CHALLENGES = 20;

/** Chooses the next way to log in. Each is tried once, and the password is sent once. */
export class Authenticator {
  readonly #context: LoginContext;
  readonly #fail: (error: unknown) => void;
  readonly #keys: KeyRing;
  readonly #tried = new Set<Method>();
  #offered: readonly string[] = [];
  #isListStale = true;
  #sentPassword: string | null = null;
  #isPasswordAccepted = false;
  #last: Method | null = null;
  #challenges = 0;

  constructor(context: LoginContext, fail: (error: unknown) => void) {
    this.#context = context;
    this.#fail = fail;
    this.#keys = new KeyRing(context, fail);
  }

  get #account(): string {
    const { user, settings } = this.#context;
    return `${user}@${settings.host}:${settings.port}`;
  }

  /** Throws when nothing is left to try. */
  async next(offered: readonly string[] | null, isPartlyIn: boolean): Promise<AnyAuthMethod> {
    const { user: username, log } = this.#context;
    // After an agent's key, ssh2 does not pass on what the server asks for next.
    const isStale = this.#isListStale || (this.#last === 'publickey' && this.#keys.hasSigned);
    this.#isPasswordAccepted ||= isPartlyIn && this.#sentPassword !== null;
    this.#isListStale = false;
    this.#last = null;
    if (isStale) return { type: 'none', username };
    this.#offered = offered ?? [];
    log('reply', `Ways to log in: ${this.#offered.join(', ')}`);
    for (const method of this.#order()) {
      if (!this.#offered.includes(method) || this.#tried.has(method)) continue;
      this.#tried.add(method);
      this.#last = method;
      const attempt = await this.#attempt(method);
      if (attempt) return attempt;
    }
    throw this.refusal();
  }

  succeeded(): void {
    const { isJump, site } = this.#context;
    const { jumpPasswords } = site.shared(SshMemory);
    if (isJump && this.#sentPassword !== null) jumpPasswords.set(this.#account, this.#sentPassword);
  }

  refusal(detail: string | null = null): WherryError {
    const { user, settings, isJump, site } = this.#context;
    site.shared(SshMemory).jumpPasswords.delete(this.#account);
    const takesPassword = this.#offered.includes('password') || this.#offered.includes('keyboard-interactive');
    const isPasswordWrong = this.#sentPassword !== null && !this.#isPasswordAccepted;
    const lacksPassword = takesPassword && this.#sentPassword === null && this.#challenges === 0;
    const keyAdvice = this.#keys.size > 0 ? 'It took none of your keys.' : 'It asks for a key, and none was found.';
    const advice = [
      isPasswordWrong && `Check the user name and password${this.#challenges > 0 ? ', and the other answers' : ''}.`,
      lacksPassword && 'It asks for a password.',
      !isPasswordWrong && !lacksPassword && takesPassword && 'It did not take the answers to its questions.',
      !takesPassword && !this.#offered.includes('publickey') && `It offers only: ${this.#offered.join(', ')}.`,
      !takesPassword && this.#offered.includes('publickey') && this.#keys.problems.length === 0 && keyAdvice,
      ...this.#keys.problems,
    ];
    const who = `${isJump ? 'The jump host ' : ''}${settings.host}`;
    const message = `${who} refused the login as “${user}”. ${advice.filter(Boolean).join(' ')}`;
    const canMend = !isJump && (isPasswordWrong || lacksPassword);
    return new (canMend ? WherryError : FinalRefusal)('loginIncorrect', { message, detail });
  }

  /** With a password at hand and no key named, an agent full of keys must not use up the server's patience first. */
  #order(): Method[] {
    const { password, site, settings } = this.#context;
    const isKeyFirst = password === null || site.options.identity !== null || settings.identityFiles.length > 0;
    // Where both are offered, only the questions can carry a second factor.
    const typed: Method[] = ['keyboard-interactive', 'password'];
    return isKeyFirst ? ['publickey', ...typed] : [...typed, 'publickey'];
  }

  async #attempt(method: Method): Promise<AnyAuthMethod | null> {
    const { user: username, log } = this.#context;
    if (method === 'publickey') {
      await this.#keys.load();
      return this.#keys.size > 0 ? { type: 'agent', username, agent: this.#keys } : null;
    }
    if (method === 'password') {
      const password = this.#sentPassword === null ? await this.#takePassword() : null;
      if (password !== null) log('command', `Log in as ${username} with the password ****`);
      return password === null ? null : { type: 'password', username, password };
    }
    log('command', `Log in as ${username} by answering the server’s questions`);
    return {
      type: 'keyboard-interactive',
      username,
      prompt: (title, instructions, _language, prompts, answer) => {
        this.#answer(title, instructions, prompts).then(answer).catch(this.#fail);
      },
    };
  }

  /** A site's own password is asked for further up, where it can be remembered. */
  async #takePassword(): Promise<string | null> {
    const { password, isJump, site, ask } = this.#context;
    this.#sentPassword = isJump ? (site.shared(SshMemory).jumpPasswords.get(this.#account) ?? null) : password;
    if (isJump && this.#sentPassword === null) {
      const instructions = `The way to ${site.url.host} leads through ${this.#account}.`;
      const answers = await ask({ title: 'Jump host', instructions, prompts: [{ text: 'Password', echo: false }] });
      this.#sentPassword = answers?.[0] ?? null;
    }
    return this.#sentPassword;
  }

  async #answer(title: string, instructions: string, prompts: readonly Prompt[]): Promise<string[]> {
    const { site, settings, password, ask } = this.#context;
    const questions = prompts.map(({ prompt, echo }) => ({ text: prompt, echo: echo === true }));
    const isOnlySecret = questions.length === 1 && !questions[0]?.echo && this.#sentPassword === null;
    const at = questions.findIndex(({ text, echo }) => !echo && PASSWORD_PROMPT.test(text) && !OTHER_SECRET.test(text));
    const passwordAt = at < 0 && isOnlySecret && password !== null && !site.prompter.challenge ? 0 : at;
    const others = questions.filter((_, index) => index !== passwordAt);
    // Being asked for the password again means that it was wrong.
    if (passwordAt >= 0 && (this.#sentPassword !== null || (await this.#takePassword()) === null)) throw this.refusal();
    if (others.length > 0 && ++this.#challenges > MOST_CHALLENGES) throw this.refusal();
    const answers =
      others.length > 0 ? await ask({ title: title || settings.host, instructions, prompts: others }) : [];
    if (!answers) {
      const message = `${settings.host} asks a question at login, and there is nobody to answer it.`;
      throw new FinalRefusal('loginIncorrect', { message, detail: others[0]?.text });
    }
    site.shared(SshMemory).needsPerson ||= others.length > 0;
    const rest = [...answers];
    return questions.map((_, index) => (index === passwordAt ? this.#sentPassword : rest.shift()) ?? '');
  }
}
