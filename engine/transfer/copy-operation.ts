import { WherryError } from '../../shared/errors.ts';
import type { Session } from '../operations/session.ts';
import type { NetworkOperation } from '../protocols/network-operation.ts';

export async function performCopy(_session: Session, _operation: NetworkOperation<'copy' | 'move'>): Promise<void> {
  throw new WherryError('unsupported');
}
