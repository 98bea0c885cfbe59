import { WherryError } from '../../shared/errors.ts';
import { checkCount } from '../io/io-device.ts';
import type { NetworkOperation } from '../protocols/network-operation.ts';
import { unsupported } from '../protocols/network-protocol.ts';
import type { Session } from './session.ts';

/** Throws for what a caller cannot have meant or a protocol cannot do, before anything is emptied or removed. */
export function checkArguments(operation: NetworkOperation, session: Session): void {
  const { type, url } = operation;
  if (type !== 'copy' && type !== 'move' && !session.supportedOperations(url).includes(type)) {
    throw unsupported(url, type);
  }
  const name = session.facts(url).names === 'windows' ? operation.arg(0).replaceAll('\\', '/') : operation.arg(0);
  if (['remove', 'rename', 'move'].includes(type) && /^$|(^|\/)\.\.?\/*$/.test(name)) {
    throw new WherryError('invalidName', {
      message: 'Name the file or folder. An empty name, “.” or “..” will not do.',
    });
  }
  if (operation.is('put')) {
    const { source } = operation.request;
    if (source instanceof Uint8Array || Symbol.asyncIterator in Object(source)) return;
    const message = 'The data must be a string, a Uint8Array, or a stream of bytes.';
    throw new WherryError('invalidArgument', { message });
  }
  if (operation.is('get')) {
    checkCount(operation.request.offset ?? 0, 'An offset');
    checkCount(operation.request.length ?? 0, 'A length');
  }
}
