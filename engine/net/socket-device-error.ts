import type { ErrorCode, WherryError } from '../../shared/errors.ts';

export type SocketDeviceError =
  | 'noError'
  | 'alreadyBound'
  | 'inaccessible'
  | 'noResources'
  | 'internalError'
  | 'impossible'
  | 'noFiles'
  | 'connectionRefused'
  | 'networkFailure'
  | 'unknownError';

const BY_SYSTEM_CODE: Readonly<Record<string, SocketDeviceError>> = {
  EADDRNOTAVAIL: 'inaccessible',
  ENOBUFS: 'noResources',
  ENOMEM: 'noResources',
  EMFILE: 'noFiles',
  ENFILE: 'noFiles',
  EBADF: 'impossible',
  ENOTSOCK: 'impossible',
  EMSGSIZE: 'impossible',
  EINVAL: 'impossible',
  EFAULT: 'internalError',
};

const BY_CODE: Partial<Record<ErrorCode, SocketDeviceError>> = {
  alreadyExists: 'alreadyBound',
  permissionDenied: 'inaccessible',
  invalidArgument: 'impossible',
  unsupported: 'impossible',
  connectionRefused: 'connectionRefused',
  connectionLost: 'networkFailure',
  timeout: 'networkFailure',
  stopped: 'noError',
};

export function toSocketDeviceError({ code, cause }: WherryError): SocketDeviceError {
  return BY_SYSTEM_CODE[(cause as NodeJS.ErrnoException | undefined)?.code ?? ''] ?? BY_CODE[code] ?? 'unknownError';
}
