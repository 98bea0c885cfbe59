import { type ErrorCode, type ErrorParts, WherryError } from '../../../shared/errors.ts';
import { isUnknownCommand, type Reply } from './reply.ts';

const LONGEST_DETAIL = 1000;

/** One code, 550, stands for nearly every refusal, so only the words tell them apart. */
const WORDINGS: readonly (readonly [RegExp, ErrorCode])[] = [
  [/quota|no space|disk (is )?full|(insufficient|not enough) (storage|disk|space)|file too large/i, 'noSpace'],
  [/(invalid|prohibited|forbidden|illegal) (file|directory|folder) ?name|name too long/i, 'invalidName'],
  [/denied|not permitted|privilege|forbidden|not allowed|read-only|no permission|prohibited/i, 'permissionDenied'],
  [/not empty/i, 'notEmpty'],

  [/not a directory/i, 'notADirectory'],
  [/is a directory/i, 'isADirectory'],
  [/no such|not found|(not|n't) exist|can(not|'t) find/i, 'notFound'],
  [/(file|already|directory) exists/i, 'alreadyExists'],
];

/** The refusal is about the file or folder, which may be missing, protected or of the wrong kind. */
export function isAboutPath({ code }: Reply): boolean {
  return code === 550 || code === 553 || code === 450 || code === 521;
}

/** What the reply's words say, if anything. Servers repeat `path`, whose own words must not count. */
export function statedCause({ text }: Reply, path = ''): ErrorCode | null {
  const name = path.slice(path.lastIndexOf('/') + 1);
  const echo = [path, `${name}:`].find((candidate) => candidate.length > 4 && text.includes(candidate));
  const words = echo ? text.replace(echo, '') : text;
  return WORDINGS.find(([pattern]) => pattern.test(words))?.[1] ?? null;
}

export function replyError(code: ErrorCode, { text }: Reply, parts: ErrorParts = {}): WherryError {
  const detail = text.slice(0, LONGEST_DETAIL).replace(/\n(\d{3}[- ])? */g, ' ');
  return new WherryError(code, { detail, ...parts });
}

/** The error for a reply that is not the hoped-for one, going by the reply alone. */
export function refusal(reply: Reply, path?: string): WherryError {
  const { code } = reply;
  if (code < 400) return replyError('badResponse', reply);
  if (code === 552) return replyError('noSpace', reply);
  if (/failure writing to local file/i.test(reply.text)) {
    return replyError('noSpace', reply, { message: 'The server could not write the file. Its disk may be full.' });
  }
  if (code === 522 || code === 534 || (code === 425 && /\b(tls|ssl)\b/i.test(reply.text))) {
    const message = 'The server refused the encryption of the data connection. Try limiting the site to TLS 1.2.';
    return replyError('tlsFailed', reply, { message });
  }
  if (code === 425) {
    const message = 'The data connection could not be opened. A firewall may be in the way: try the other FTP mode.';
    return replyError('connectionLost', reply, { message });
  }
  const cause = statedCause(reply, path);
  if (code === 426 && cause !== 'noSpace') return replyError('connectionLost', reply);
  if (cause) return replyError(cause, reply);
  if (code < 500) return replyError('serverBusy', reply);
  if (code === 530 || code === 532) return replyError('permissionDenied', reply);
  return replyError(isUnknownCommand(reply) ? 'unsupported' : 'failed', reply);
}
