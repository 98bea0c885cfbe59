import { type ErrorCode, WherryError } from '../../../shared/errors.ts';

export const STATUS = { ok: 0, endOfFile: 1, noSuchFile: 2, failure: 4, badMessage: 5 } as const;

/** Those above 8 belong to later versions of the protocol, and some servers use them all the same. */
const CODES: Readonly<Record<number, ErrorCode>> = {
  2: 'notFound',
  3: 'permissionDenied',
  6: 'connectionLost',
  7: 'connectionLost',
  8: 'unsupported',
  10: 'notFound',
  11: 'alreadyExists',
  12: 'permissionDenied',
  14: 'noSpace',
  15: 'noSpace',
  17: 'serverBusy',
  18: 'notEmpty',
  19: 'notADirectory',
  20: 'invalidName',
  24: 'isADirectory',
};

/** The server's refusal of one request. The connection is still good. */
export class StatusError extends WherryError {
  readonly status: number;

  constructor(status: number, words: string) {
    const isFull = status === STATUS.failure && /no space|quota|disk full/i.test(words);
    // OpenSSH's answer to a name that is too long, or that its file system rejects.
    const isBadName = status === STATUS.badMessage && words === 'Bad message';
    super(isFull ? 'noSpace' : isBadName ? 'invalidName' : (CODES[status] ?? 'failed'), { detail: words || null });
    this.status = status;
  }
}

/** For `catch`: a refusal becomes null, and a lost connection stays an error. */
export function nullIfRefused(thrown: unknown): null {
  if (thrown instanceof StatusError && thrown.code !== 'connectionLost') return null;
  throw thrown;
}

/** Version 3 has one code for most failures, so their cause has to be looked for. */
export function isVague(thrown: unknown): boolean {
  return thrown instanceof StatusError && thrown.code === 'failed';
}

/** Lets a request be sent now and awaited later, or never, without its failure counting as unhandled. */
export function inFlight<Value>(promise: Promise<Value>): Promise<Value> {
  promise.catch(() => {});
  return promise;
}
