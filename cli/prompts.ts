import { Writable } from 'node:stream';
import { describeError } from '../shared/errors.ts';
import type { Answer, ConflictChoice, Prompter, Question } from '../shared/questions.ts';
import { Url } from '../shared/url.ts';
import type { UrlInfo } from '../shared/url-info.ts';
import { localTime } from './format.ts';
import { canAsk, escapeControls, tell, withoutStatus } from './terminal.ts';

/** Null when the input ends, or the question no longer matters. */
async function readLine(prompt: string, isEchoed: boolean, signal: AbortSignal): Promise<string | null> {
  const { createInterface } = await import('node:readline');
  if (signal.aborted) return null;
  const output = isEchoed ? process.stderr : new Writable({ write: (_chunk, _encoding, done) => done() });
  const reader = createInterface({ input: process.stdin, output, terminal: true, historySize: 0, signal });
  if (!isEchoed) process.stderr.write(escapeControls(prompt));
  const line = await new Promise<string | null>((resolve) => {
    reader.on('close', () => resolve(null));
    // The terminal is raw while a line is read, so it does not raise the signal itself.
    reader.on('SIGINT', () => {
      // A job must hear of it before the empty answer, or it would go on to its next question.
      const isHeard = process.emit('SIGINT', 'SIGINT');
      reader.close();
      if (!isHeard) process.kill(process.pid, 'SIGINT');
    });
    reader.question(escapeControls(prompt), resolve);
  });
  reader.close();
  if (!isEchoed || line === null) process.stderr.write('\n');
  return line;
}

async function askLogin(question: Question<'login'>, signal: AbortSignal): Promise<Answer<'login'> | null> {
  const { host } = new Url(question.url);
  if (question.refusal) tell(describeError(question.refusal));
  const user = question.user || (await readLine(`User name for ${host}: `, true, signal));
  const password = user ? await readLine(`Password for ${user} at ${host}: `, false, signal) : null;
  return user && password !== null ? { user, password } : null;
}

async function askChallenge(question: Question<'challenge'>, signal: AbortSignal): Promise<Answer<'challenge'> | null> {
  for (const line of [question.title, ...question.instructions.split(/\r?\n/)]) if (line) tell(line);
  const responses: string[] = [];
  for (const { text, echo } of question.prompts) {
    const response = await readLine(`${text.trim().replace(/:?$/, ':')} `, echo, signal);
    if (response === null) return null;
    responses.push(response);
  }
  return { responses };
}

async function askTrust(
  { peer, previousFingerprint }: Question<'trust'>,
  signal: AbortSignal,
): Promise<Answer<'trust'> | null> {
  const what = peer.kind === 'certificate' ? 'certificate' : 'host key';
  if (previousFingerprint) {
    tell(`WARNING: the ${what} of ${peer.host} has CHANGED. Somebody may be intercepting the connection.`);
    tell(`  Trusted before: ${previousFingerprint}`);
  } else {
    tell(`The ${what} of ${peer.host} is not trusted. ${peer.problem}`);
  }
  tell(`  ${peer.kind === 'certificate' ? 'Subject' : 'Type'}: ${peer.subject}`);
  if (peer.issuer) tell(`  Issuer: ${peer.issuer}`);
  if (peer.validFrom && peer.validTo) tell(`  Valid: ${localTime(peer.validFrom)} to ${localTime(peer.validTo)}`);
  tell(`  Fingerprint: ${peer.fingerprint}`);
  for (;;) {
    const answer = (await readLine('Trust it? [o]nce, [a]lways, [n]o: ', true, signal))?.trim().toLowerCase() ?? '';
    if ('no'.startsWith(answer)) return null;
    const trust = (['once', 'always'] as const).find((word) => word.startsWith(answer));
    if (trust) return { trust };
  }
}

const CHOICES: Readonly<Record<ConflictChoice, string>> = {
  overwrite: '[o]verwrite',
  skip: '[s]kip',
  rename: '[k]eep both',
  newer: 'overwrite if [n]ewer',
};

function version({ size, modified }: UrlInfo): string {
  return `${size === null ? 'size unknown' : `${size} bytes`}, ${modified === null ? 'time unknown' : localTime(modified)}`;
}

async function askConflict(question: Question<'conflict'>, signal: AbortSignal): Promise<Answer<'conflict'> | null> {
  const { choices, source, target } = question;
  tell(`${new Url(question.targetUrl).displayText}: ${question.explanation}`);
  if (target) tell(`  There: ${version(target)}. Arriving: ${version(source)}.`);
  const prompt = `${choices.map((choice) => CHOICES[choice]).join(', ')} (a capital for all)? `;
  for (;;) {
    const letter = (await readLine(prompt, true, signal))?.trim().slice(0, 1);
    if (letter === undefined) return null;
    const choice = choices.find((offered) => CHOICES[offered].includes(`[${letter.toLowerCase()}]`));
    if (choice) return { choice, forAll: letter !== letter.toLowerCase() };
  }
}

/** Asks on the terminal, one question at a time. Without a terminal nobody can be asked. */
export function terminalPrompter(): Prompter | undefined {
  if (!canAsk()) return undefined;
  let last: Promise<unknown> = Promise.resolve();
  const inTurn =
    <Asked, Answered>(ask: (question: Asked, signal: AbortSignal) => Promise<Answered | null>) =>
    (question: Asked, signal: AbortSignal): Promise<Answered | null> => {
      const turn = last.then(() => (signal.aborted ? null : withoutStatus(() => ask(question, signal))));
      last = Promise.allSettled([turn]);
      return turn;
    };
  return {
    login: inTurn(askLogin),
    challenge: inTurn(askChallenge),
    trust: inTurn(askTrust),
    conflict: inTurn(askConflict),
  };
}
