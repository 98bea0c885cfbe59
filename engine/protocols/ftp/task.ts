import type { OperationType } from '../../../shared/snapshots.ts';
import type { NetworkOperation } from '../network-operation.ts';
import type { Connection } from './connection.ts';

/** One try at an operation. If its connection is lost it is made again on a new one, unless it is committed. */
export interface Task<Type extends OperationType = OperationType> {
  readonly operation: NetworkOperation<Type>;
  connection: Connection;
  /** The operation's path on the server. */
  readonly path: string;
  /** An earlier try was cut off, and may or may not have taken effect. */
  readonly isRepeat: boolean;
  /** It has passed on or used up something, so starting again would do that twice. */
  isCommitted: boolean;
  /** Replaces `connection`, if that is lost. */
  reconnect(): Promise<void>;
}
