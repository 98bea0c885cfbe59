import { createHash, randomBytes } from 'node:crypto';
import { nameToBytes } from '../../../shared/names.ts';
import { encodeComponent } from '../../../shared/percent-encoding.ts';

export interface Challenge {
  /** In lower case, as the names of the parameters are. */
  readonly scheme: string;
  readonly parameters: ReadonlyMap<string, string>;
}

export interface Attempt {
  readonly user: string;
  readonly password: string;
  readonly method: string;
  readonly path: string;
  /** How many requests have used this challenge, this one included. */
  readonly count: number;
}

/** Strongest first. */
const HASHES = new Map([
  ['SHA-512-256', 'sha512-256'],
  ['SHA-256', 'sha256'],
  ['MD5', 'md5'],
]);

/** Reads WWW-Authenticate, in which commas part both the challenges and their parameters. */
export function parseChallenges(header: string): Challenge[] {
  const challenges: { scheme: string; parameters: Map<string, string> }[] = [];
  for (const [, word = '', quoted, bare] of header.matchAll(
    /([^\s,="]+)(?: ?= ?(?:"((?:[^"\\]|\\.)*)"?|([^\s,]*)))?/g,
  )) {
    const value = quoted?.replace(/\\(.)/g, '$1') ?? bare;
    if (value === undefined) challenges.push({ scheme: word.toLowerCase(), parameters: new Map() });
    else challenges.at(-1)?.parameters.set(word.toLowerCase(), value);
  }
  return challenges;
}

function hashName({ parameters }: Challenge): string {
  return (parameters.get('algorithm') ?? 'MD5').toUpperCase().replace(/-SESS$/, '');
}

/** The strongest of those that Wherry can answer. */
export function chooseChallenge(challenges: readonly Challenge[]): Challenge | null {
  const digests = challenges.filter(
    ({ scheme, parameters }) =>
      scheme === 'digest' && parameters.has('nonce') && /(^|,)\s*auth\s*(,|$)/i.test(parameters.get('qop') ?? 'auth'),
  );
  const ranked = [...HASHES.keys()].flatMap((name) => digests.filter((challenge) => hashName(challenge) === name));
  return ranked[0] ?? challenges.find(({ scheme }) => scheme === 'basic') ?? null;
}

/** The value of the Authorization header (RFC 7617, RFC 7616). Like every header, its characters are bytes. */
export function answerChallenge(challenge: Challenge, attempt: Attempt, cnonce?: string): string {
  const bytesOf = (text: string): string => Buffer.from(nameToBytes(text)).toString('latin1');
  const [user, password] = [bytesOf(attempt.user), bytesOf(attempt.password)];
  if (challenge.scheme === 'basic') return `Basic ${btoa(`${user}:${password}`)}`;

  const { parameters } = challenge;
  const { realm = '', nonce = '', opaque, algorithm, qop } = Object.fromEntries(parameters);
  const hash = (...parts: string[]): string =>
    createHash(HASHES.get(hashName(challenge)) ?? 'md5')
      .update(parts.join(':'), 'latin1')
      .digest('hex');
  const quote = (text: string): string => `"${text.replace(/["\\]/g, '\\$&')}"`;
  const ours = cnonce ?? randomBytes(12).toString('hex');
  const count = attempt.count.toString(16).padStart(8, '0');
  const secret = hash(user, realm, password);
  const key = /-sess$/i.test(algorithm ?? '') ? hash(secret, nonce, ours) : secret;
  const response = hash(key, nonce, ...(qop ? [count, ours, 'auth'] : []), hash(attempt.method, attempt.path));
  const fields = [
    /^[ -~\x80-\xff]*$/.test(user) ? `username=${quote(user)}` : `username*=UTF-8''${encodeComponent(attempt.user)}`,
    `realm=${quote(realm)}, nonce=${quote(nonce)}, uri=${quote(attempt.path)}, response="${response}"`,
    algorithm && `algorithm=${algorithm}`,
    opaque !== undefined && `opaque=${quote(opaque)}`,
    qop && `qop=auth, nc=${count}, cnonce="${ours}"`,
  ];
  return `Digest ${fields.filter(Boolean).join(', ')}`;
}
