/** Each code with its sentence, and whether trying again unchanged can help. */
const KINDS = {
  invalidUrl: ['This address is not valid. Check its spelling.', false],
  unknownProtocol: ['Wherry does not know this protocol. Check the start of the address.', false],
  unsupported: ['This protocol or server cannot do that.', false],
  invalidArgument: ['A value is not valid.', false],
  invalidName: ['This name cannot be used there. Choose another.', false],
  hostNotFound: ['The host was not found. Check its name and your network.', false],
  connectionRefused: ['The server refused the connection. Check the host and port, and that it is running.', true],
  connectionLost: ['The connection was lost. Try again.', true],
  timeout: ['The server did not answer in time. Check your network and try again.', true],
  tooManyConnections: ['The server allows no more connections. Try again later.', true],
  serverBusy: ['The server cannot do this at the moment. Try again later.', true],
  proxyFailed: ['The proxy did not make the connection. Check the proxy setting.', false],
  tlsFailed: ['An encrypted connection could not be set up. Check the protocol and port.', false],
  untrustedPeer: ['The identity of the server is not trusted. Check its fingerprint with its owner.', false],
  loginIncorrect: ['The login was refused. Check the user name and password.', false],
  notFound: ['There is no such file or folder. Check the path.', false],
  permissionDenied: ['You do not have permission to do that.', false],
  alreadyExists: ['Something of this name is already there. Choose another name.', false],
  notADirectory: ['This is not a folder.', false],
  isADirectory: ['This is a folder, not a file.', false],
  notEmpty: ['The folder is not empty.', false],
  noSpace: ['There is no room left on the target. Free some space and try again.', false],
  crossDevice: ['This cannot be renamed from one drive to another.', false],
  rangeRefused: ['The server cannot start in the middle of a file.', false],
  sourceChanged: ['The file changed while it was being copied. Try again when it has settled.', true],
  verificationFailed: ['The copy does not match its source. Try again.', true],
  sameFile: ['The source and the target are the same file. Choose another target.', false],
  intoItself: ['A folder cannot go into itself. Choose another target.', false],
  incompleteListing: ['Part of this folder’s listing could not be understood.', false],
  limitExceeded: ['The answer is larger than Wherry accepts.', false],
  badResponse: ['The server’s answer could not be understood. Check the protocol and port.', false],
  damagedFile: ['A stored file could not be read.', false],
  stopped: ['Stopped.', false],
  failed: ['The operation failed.', false],
} as const satisfies Record<string, readonly [string, boolean]>;

export type ErrorCode = keyof typeof KINDS;

/** An error as plain data, which crosses IPC and JSON whole. */
export interface ErrorData {
  readonly code: ErrorCode;
  /** A plain sentence that says what happened and what to do. */
  readonly message: string;
  /** Never holds a password. */
  readonly url: string | null;
  /** The server's or the system's own words. */
  readonly detail: string | null;
  readonly retryable: boolean;
  /** Milliseconds that the server asked us to wait. */
  readonly retryAfter: number | null;
}

export interface ErrorParts {
  readonly message?: string;
  readonly url?: { readonly safeHref: string } | string | null;
  readonly detail?: string | null;
  readonly retryable?: boolean;
  readonly retryAfter?: number | null;
  readonly cause?: unknown;
}

export class WherryError extends Error implements ErrorData {
  override readonly name = 'WherryError';
  readonly code: ErrorCode;
  readonly url: string | null;
  readonly detail: string | null;
  readonly retryable: boolean;
  readonly retryAfter: number | null;

  constructor(code: ErrorCode, parts: ErrorParts = {}) {
    const [message, retryable] = KINDS[code] ?? KINDS.failed;
    super(parts.message ?? message, parts.cause === undefined ? undefined : { cause: parts.cause });
    this.code = code in KINDS ? code : 'failed';
    this.url = typeof parts.url === 'string' ? parts.url : (parts.url?.safeHref ?? null);
    this.detail = parts.detail ?? null;
    this.retryable = parts.retryable ?? retryable;
    this.retryAfter = parts.retryAfter ?? null;
  }

  toJSON(): ErrorData {
    const { code, message, url, detail, retryable, retryAfter } = this;
    return { code, message, url, detail, retryable, retryAfter };
  }
}

const SYSTEM_CODES: Readonly<Record<string, ErrorCode>> = {
  ENOENT: 'notFound',
  EACCES: 'permissionDenied',
  EPERM: 'permissionDenied',
  EROFS: 'permissionDenied',
  EEXIST: 'alreadyExists',
  ENOTDIR: 'notADirectory',
  EISDIR: 'isADirectory',
  ENOTEMPTY: 'notEmpty',
  ENOSPC: 'noSpace',
  EDQUOT: 'noSpace',
  EFBIG: 'noSpace',
  EXDEV: 'crossDevice',
  ENAMETOOLONG: 'invalidName',
  EILSEQ: 'invalidName',
  ENOTSUP: 'unsupported',
  ENOTFOUND: 'hostNotFound',
  EAI_AGAIN: 'hostNotFound',
  EAI_FAIL: 'hostNotFound',
  ECONNREFUSED: 'connectionRefused',
  ECONNRESET: 'connectionLost',
  ECONNABORTED: 'connectionLost',
  EPIPE: 'connectionLost',
  EHOSTUNREACH: 'connectionLost',
  ENETUNREACH: 'connectionLost',
  ENETDOWN: 'connectionLost',
  ETIMEDOUT: 'timeout',
  ABORT_ERR: 'stopped',
};

/** Turns anything thrown into a WherryError, and gives it `url` if it names none. */
export function toWherryError(thrown: unknown, url?: ErrorParts['url']): WherryError {
  if (thrown instanceof WherryError) {
    if (thrown.url !== null || !url) return thrown;
    return new WherryError(thrown.code, { ...thrown.toJSON(), url, cause: thrown.cause });
  }
  const { code, name, message } = Object(thrown) as { code?: unknown; name?: unknown; message?: unknown };
  // A protocol module may carry its own copy of this class.
  if (name === 'WherryError') return toWherryError(new WherryError(code as ErrorCode, thrown as ErrorData), url);
  if (name === 'AbortError') return new WherryError('stopped', { url, cause: thrown });
  const detail = typeof message === 'string' && message !== '' ? message : String(code ?? thrown);
  return new WherryError(SYSTEM_CODES[String(code)] ?? 'failed', { url, detail, cause: thrown });
}

export function hasCode(thrown: unknown, ...codes: readonly ErrorCode[]): thrown is WherryError {
  return thrown instanceof WherryError && codes.includes(thrown.code);
}

/** The sentence followed by the server's or the system's words, for one line of text. */
export function describeError({ message, detail, url }: ErrorData): string {
  if (!detail) return message;
  const isSystems = url === null || url.startsWith('file:') || /\bE[A-Z_]{3,}\b/.test(detail);
  return isSystems ? `${message} (${detail})` : `${message} The server said: ${detail}`;
}
