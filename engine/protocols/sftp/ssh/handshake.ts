import type { Duplex } from 'node:stream';
import ssh2, { type Algorithms, type Client, type ConnectConfig, type ServerHostKeyAlgorithm } from 'ssh2';
import { toWherryError, WherryError } from '../../../../shared/errors.ts';
import { IdleTimer } from '../../../io/idle-timer.ts';
import { toNetworkError, watchDeadline } from '../../../net/deadline.ts';
import { Authenticator } from './authenticator.ts';
import { fingerprintOf, type KnownKey, keyTypeOf } from './known-hosts.ts';
import { FinalRefusal, type LoginContext } from './login-context.ts';
import { decryptsIntoNewMemory } from './packet-memory.ts';
import { SocketStream } from './socket-stream.ts';

export type Hop = Omit<LoginContext, 'ask'> & { readonly knownKeys: readonly KnownKey[] };

/** The server gave up while a person was making up their mind. Their answer is known now, so a new try can work. */
export class LostWhileAsking extends WherryError {}

const HOST_KEY_ALGORITHMS: readonly ServerHostKeyAlgorithm[] = [
  'ssh-ed25519',
  'ecdsa-sha2-nistp256',
  'ecdsa-sha2-nistp384',
  'ecdsa-sha2-nistp521',
  'rsa-sha2-512',
  'rsa-sha2-256',
  'ssh-rsa',
];
const KEEP_ALIVE = 30_000;
const DISCONNECT_TOO_MANY_CONNECTIONS = 12;

/** A server with several keys must show the one that is known. ssh2's first cipher, AES-GCM, is also its fastest. */
function algorithmsFor(knownKeys: readonly KnownKey[]): Algorithms {
  const types = knownKeys.filter(({ isRevoked }) => !isRevoked).map(({ key }) => keyTypeOf(key));
  const rank = (name: string): number => (types.includes(name.replace(/^rsa-.*/, 'ssh-rsa')) ? 0 : 1);
  const serverHostKey = [...HOST_KEY_ALGORITHMS].sort((one, other) => rank(one) - rank(other));
  // Last resorts, for old appliances.
  const old = { kex: { append: ['diffie-hellman-group14-sha1'] }, cipher: { append: ['aes256-cbc', 'aes128-cbc'] } };
  return { serverHostKey, ...(old as Algorithms) };
}

async function checkHostKey(key: Buffer, { site, settings, knownKeys }: Hop, signal: AbortSignal): Promise<void> {
  const { host, port } = settings;
  const fingerprint = fingerprintOf(key);
  const entries = knownKeys.filter((known) => known.key.equals(key));
  if (entries.some(({ isRevoked }) => isRevoked)) {
    const message = `The host key of ${host} is marked as revoked in known_hosts: ${fingerprint}`;
    throw new WherryError('untrustedPeer', { message });
  }
  if (entries.length > 0) return;
  const subject = keyTypeOf(key);
  const others = knownKeys.filter(({ isRevoked }) => !isRevoked).map((known) => known.key);
  const expected = others.find((other) => keyTypeOf(other) === subject) ?? others[0];
  const file = site.options.knownHosts ?? 'known_hosts';
  const problem = expected ? `${file} holds another key for this host.` : `It is not in ${file}.`;
  const peer = { host, port, fingerprint, subject, problem, issuer: null, validFrom: null, validTo: null };
  await site.verifyPeer({ kind: 'hostKey', ...peer }, signal, expected ? fingerprintOf(expected) : null);
}

export function toSshError(error: Error & { level?: string; code?: unknown }): WherryError {
  const detail = error.message;
  if (error.code === DISCONNECT_TOO_MANY_CONNECTIONS) return new WherryError('tooManyConnections', { detail });
  if (error.level !== 'handshake') return toNetworkError(error);
  const message = /no matching/.test(detail)
    ? `The server offers no encryption that Wherry accepts (${detail.replace(/^.*: /, '')}).`
    : `An encrypted connection could not be set up (${detail}).`;
  return new WherryError('tlsFailed', { message, cause: error });
}

/** Checks the host's key and logs in over `stream`, which the caller destroys if this fails. */
export function shakeHands(stream: Duplex, hop: Hop, signal: AbortSignal): Promise<Client> {
  const { site, settings, user, log } = hop;
  const client = new ssh2.Client();
  return new Promise((resolve, reject) => {
    const timer = new IdleTimer(() => fail(new WherryError('timeout')));
    const questions = new AbortController();
    let asking: Promise<unknown> | null = null;
    let unwatch = (): void => {};
    const finish = (): void => {
      timer.timeout = 0;
      unwatch();
      questions.abort();
    };
    const fail = (thrown: unknown): void => {
      finish();
      reject(toWherryError(thrown));
    };
    const lose = (error: WherryError): void => {
      if (asking) asking.then(() => fail(new LostWhileAsking(error.code, error.toJSON())), fail);
      else fail(error);
    };
    const patiently = <Result>(question: Promise<Result>): Promise<Result> => {
      timer.endWait();
      asking = question;
      return question.finally(() => {
        asking = null;
        timer.beginWait();
      });
    };
    const ask: LoginContext['ask'] = async (challenge) => {
      const question = { kind: 'challenge', url: site.url.safeHref, ...challenge } as const;
      if (!site.prompter.challenge) return null;
      const answer = await patiently(site.prompter.challenge(question, questions.signal));
      if (answer) return answer.responses;
      throw new FinalRefusal('loginIncorrect', { message: `The login to ${settings.host} was cancelled.` });
    };
    const authenticator = new Authenticator({ ...hop, ask }, fail);

    let hostKey: Buffer | null = null;
    const hostVerifier = (key: Buffer, verdict: (isTrusted: boolean) => void): boolean | undefined => {
      // Called again each time the session's keys are renewed.
      if (hostKey) return hostKey.equals(key);
      hostKey = Buffer.from(key);
      log('reply', `Host key ${keyTypeOf(key)} ${fingerprintOf(key)}`);
      patiently(checkHostKey(hostKey, hop, signal))
        .then(() => stream.writable && verdict(true))
        .catch(fail);
    };
    const authHandler: ConnectConfig['authHandler'] = (offered, isPartlyIn, proceed) => {
      timer.touch();
      authenticator.next(offered, isPartlyIn).then(proceed).catch(fail);
    };

    client.on('error', (error) => {
      // The key ring has noted it, and ssh2 goes on to the next key.
      if (error.level === 'agent') return;
      lose(/authentication fail/i.test(error.message) ? authenticator.refusal(error.message) : toSshError(error));
    });
    client.on('close', () => lose(new WherryError('connectionLost')));
    client.on('banner', (text) => log('reply', text.trimEnd()));
    client.once('handshake', ({ kex, sc }) => log('status', `Encrypted with ${sc.cipher}, after ${kex}`));
    if (stream instanceof SocketStream) stream.mayLend = () => decryptsIntoNewMemory(client);
    client.on('change password', (detail) => {
      const message = 'The password has expired. Log in once with ssh to change it.';
      fail(new FinalRefusal('loginIncorrect', { message, detail }));
    });
    client.once('ready', () => {
      finish();
      authenticator.succeeded();
      resolve(client);
    });
    timer.timeout = site.options.timeout * 1000;
    timer.beginWait();
    unwatch = watchDeadline({ signal }, fail);
    client.connect({
      sock: stream,
      username: user,
      algorithms: algorithmsFor(hop.knownKeys),
      hostVerifier,
      authHandler,
      readyTimeout: 0,
      keepaliveInterval: KEEP_ALIVE,
      // An answer can queue behind megabytes on a slow link. The time-out on requests finds a dead server.
      keepaliveCountMax: Number.POSITIVE_INFINITY,
    });
    stream.once('data', (first: Buffer) => {
      const detail = /^(220[ -]|HTTP\/1)[ -~]*/.exec(first.toString('latin1', 0, 200))?.[0];
      const message = `The server at ${settings.host}:${settings.port} does not speak SSH. Check the protocol and port.`;
      if (detail) fail(new WherryError('badResponse', { message, detail }));
    });
  });
}
