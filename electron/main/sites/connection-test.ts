import { Session } from '../../../engine/operations/session.ts';
import type { SiteHost } from '../../../engine/protocols/site.ts';
import { type ErrorCode, toWherryError } from '../../../shared/errors.ts';
import type { Prompter } from '../../../shared/questions.ts';
import type { ConnectionTest, TestStep } from '../../../shared/saved-site.ts';
import { SITE_PROTOCOLS } from '../../../shared/site-protocols.ts';
import type { Url } from '../../../shared/url.ts';

const STEPS: readonly TestStep[] = ['lookUp', 'connect', 'secure', 'logIn', 'list'];
const STEP_OF_ERROR: Partial<Record<ErrorCode, TestStep>> = {
  hostNotFound: 'lookUp',
  proxyFailed: 'connect',
  tlsFailed: 'secure',
  untrustedPeer: 'secure',
  loginIncorrect: 'logIn',
};

/** Lists the folder on a connection of its own, and tells how far that got. A wrong password is not asked for again. */
export async function testConnection(url: Url, host: SiteHost, signal: AbortSignal): Promise<ConnectionTest> {
  const protocol = SITE_PROTOCOLS.get(url.protocol);
  let isEncrypted = protocol?.usesTls || protocol?.family === 'ssh';
  const prompter: Prompter = {
    ...host.prompter,
    login: async (question, asking) =>
      question.refusal ? null : ((await host.prompter?.login?.(question, asking)) ?? null),
  };
  const session = new Session({
    ...host,
    prompter,
    // FTP may turn to TLS by itself.
    onStatus: ({ encrypted }) => {
      isEncrypted ||= encrypted === true;
    },
  });
  let isOpen = false;
  const steps = (): TestStep[] => STEPS.filter((step) => step !== 'secure' || isEncrypted);
  try {
    const site = session.site(url);
    site.connectionEvents.on('change', (state) => {
      isOpen ||= state === 'connected';
    });
    const listing = session.run('listChildren', url, {}, { signal, lane: 'browse' });
    const entries = (await listing).length;
    return { steps: steps(), outcome: { entries } };
  } catch (thrown) {
    const error = toWherryError(thrown).toJSON();
    const step = STEP_OF_ERROR[error.code] ?? (isOpen ? 'list' : 'connect');
    isEncrypted ||= step === 'secure';
    return { steps: steps(), outcome: { failedAt: step, error } };
  } finally {
    await session.close();
  }
}
