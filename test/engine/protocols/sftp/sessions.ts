import { onTestFinished } from 'vitest';
import { Session, type SessionOptions } from '../../../../engine/operations/session.ts';
import type { SiteOptions } from '../../../../shared/site-options.ts';
import { Url } from '../../../../shared/url.ts';
import { type ScriptedSftp, type ScriptedSftpOptions, startScriptedSftp } from '../../../servers/scripted-sftp.ts';

/** Closes with the test. */
export function openSession(options: Partial<SiteOptions>, more: SessionOptions = {}): Session {
  const session = new Session({ optionsFor: () => ({ proxy: 'none', ...options }), ...more });
  onTestFinished(() => session.close());
  return session;
}

/** `done`, or the error. */
export function tryListing(session: Session, url: string | Url): Promise<unknown> {
  return session.run('listChildren', new Url(url), {}).then(
    () => 'done',
    (error) => error.toJSON(),
  );
}

export async function scripted(
  script: ScriptedSftpOptions,
  options: Partial<SiteOptions> = {},
  prompter: SessionOptions['prompter'] = {},
): Promise<{ server: ScriptedSftp; session: Session; url: Url }> {
  const server = await startScriptedSftp(script);
  onTestFinished(server.stop);
  const session = openSession(options, { prompter: { trust: async () => ({ trust: 'once' }), ...prompter } });
  return { server, session, url: new Url(server.url) };
}
