import type { AuthContext } from 'ssh2';
import { describe, expect, it, vi } from 'vitest';
import type { Url } from '../../../../shared/url.ts';
import { withoutSshSettings } from '../../../support/no-ssh-settings.ts';
import { scripted, tryListing } from './sessions.ts';

/** Asks each round of questions in turn, and records every password or answer that it is sent. */
function asking(rounds: Record<string, string>[], heard: string[] = []): (context: AuthContext) => Promise<void> {
  return async (context) => {
    if (context.method === 'password') heard.push(context.password);
    if (context.method !== 'keyboard-interactive') return context.reject(['password', 'keyboard-interactive']);
    for (const round of rounds) {
      const prompts = Object.keys(round).map((prompt) => ({ prompt, echo: false }));
      const answers = await new Promise<string[]>((resolve) => context.prompt(prompts, 'Gate', 'Prove it', resolve));
      if (!Array.isArray(answers)) return;
      heard.push(...answers);
      if (String(answers) !== String(Object.values(round))) return context.reject(['password', 'keyboard-interactive']);
    }
    context.accept();
  };
}

const withPassword = (url: Url, password: string): Url => Object.assign(url, { password });

withoutSshSettings();

describe('keyboard-interactive', () => {
  it.for(['Password: ', "user@host's password:", 'Passwort:', 'Kennung:'])(
    'answers “%s” with the password',
    async (text) => {
      const { session, url } = await scripted({ authenticate: asking([{ [text]: 'secret' }]) });
      expect(await tryListing(session, withPassword(url, 'secret'))).toBe('done');
    },
  );

  it('asks for a missing password as for any login, and sends a wrong one once', async () => {
    const heard: string[] = [];
    const typed = ['wrong', 'secret'];
    const login = vi.fn(async () => ({ user: 'user', password: typed.shift() ?? '' }));
    const { session, url } = await scripted(
      { authenticate: asking([{ 'Password:': 'secret' }], heard) },
      {},
      { login },
    );
    expect(await tryListing(session, url)).toBe('done');
    expect(heard).toEqual(['wrong', 'secret']);
  });

  it.for([
    ['after', [{ 'Password:': 'secret' }, { 'One-time password:': '123' }]],
    ['beside', [{ 'One-time password:': '123', 'Password:': 'secret' }]],
  ] as const)('asks a person for a code %s the password, once for all transfers', async ([, rounds]) => {
    const challenge = vi.fn(async () => ({ responses: ['123'] }));
    const files = { '/file': Buffer.alloc(2_000_000) };
    const { session, url } = await scripted({ files, authenticate: asking([...rounds]) }, {}, { challenge });
    const file = withPassword(url, 'secret').child('file');
    const reads = await Promise.all([1, 2, 3].map(() => session.run('get', file, {})));
    expect(reads.map(({ length }) => length)).toEqual([2_000_000, 2_000_000, 2_000_000]);
    const prompts = [{ text: 'One-time password:', echo: false }];
    expect(challenge.mock.calls).toMatchObject([[{ title: 'Gate', instructions: 'Prove it', prompts }, {}]]);
  });

  it('does not blame the password alone when a code was asked too', async () => {
    const script = { authenticate: asking([{ 'Password:': 'secret', 'Code:': '1' }]) };
    const { session, url } = await scripted(script, {}, { challenge: async () => ({ responses: ['2'] }) });
    const failure = await tryListing(session, withPassword(url, 'secret'));
    expect(failure).toMatchObject({ code: 'loginIncorrect', message: expect.stringContaining('the other answers') });
  });

  it('does not time out while the person thinks', async () => {
    const challenge = () =>
      new Promise<{ responses: string[] }>((done) => setTimeout(done, 3500, { responses: ['1'] }));
    const { session, url } = await scripted(
      { authenticate: asking([{ 'Code:': '1' }]) },
      { timeout: 3 },
      { challenge },
    );
    expect(await tryListing(session, url)).toBe('done');
  });

  it('fails without asking for a password when the person declines, or there is nobody', async () => {
    const login = vi.fn(async () => null);
    const script = { authenticate: asking([{ 'Code:': '1' }]) };
    const declined = await scripted(script, {}, { login, challenge: async () => null });
    const cancelled = { code: 'loginIncorrect', message: expect.stringContaining('cancelled') };
    expect(await tryListing(declined.session, declined.url)).toMatchObject(cancelled);
    const alone = await scripted(script, {}, { login });
    expect(await tryListing(alone.session, alone.url)).toMatchObject({ code: 'loginIncorrect', detail: 'Code:' });
    expect(login).not.toHaveBeenCalled();
  });
});

it('connects again when the server gives up while a person weighs its host key', async () => {
  const trust = vi.fn(async () => {
    for (const connection of server.connections) connection.destroy();
    await new Promise((resolve) => setTimeout(resolve, 200));
    return { trust: 'once' as const };
  });
  const { server, session, url } = await scripted({}, {}, { trust });
  expect(await tryListing(session, url)).toBe('done');
  expect(trust).toHaveBeenCalledOnce();
});
