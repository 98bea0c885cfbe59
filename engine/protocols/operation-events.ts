import type { EventEmitter } from 'node:events';
import { UrlInfo } from '../../shared/url-info.ts';
import type { NetworkOperation } from './network-operation.ts';

export type ConnectionState = 'hostFound' | 'connected' | 'closed';

/** The events that a NetworkProtocol and a UrlOperator both have. */
export interface NetworkEvents {
  start: [operation: NetworkOperation];
  newChildren: [children: readonly UrlInfo[], operation: NetworkOperation];
  createdDirectory: [info: UrlInfo, operation: NetworkOperation];
  removed: [operation: NetworkOperation];
  itemChanged: [operation: NetworkOperation];
  data: [data: Buffer, operation: NetworkOperation];
  dataTransferProgress: [bytesDone: number, bytesTotal: number, operation: NetworkOperation];
  finished: [operation: NetworkOperation];
  connectionStateChanged: [state: ConnectionState, message: string];
}

/** Repeats an operation's course on `emitter` as NetworkEvents. `accepts` filters the children. */
export function relayEvents(
  operation: NetworkOperation,
  emitter: EventEmitter,
  accepts: (child: UrlInfo) => boolean = () => true,
): void {
  const announce = (children: readonly UrlInfo[]): void => {
    const accepted = children.filter(accepts);
    if (accepted.length === 0) return;
    emitter.emit('newChildren', accepted, operation);
    if (emitter.listenerCount('newChild') > 0) for (const child of accepted) emitter.emit('newChild', child, operation);
  };
  // A `data` listener makes the operation copy each chunk, so there is one only when somebody wants it.
  operation.on('start', () => {
    if (emitter.listenerCount('data') > 0) operation.on('data', (data) => emitter.emit('data', data, operation));
  });
  operation.on('start', () => emitter.emit('start', operation));
  operation.on('newChildren', announce);
  operation.on('dataTransferProgress', (done, total) => emitter.emit('dataTransferProgress', done, total, operation));
  operation.on('finished', () => {
    if (operation.state !== 'done') return;
    if (operation.type === 'mkdir') {
      const info = new UrlInfo({ name: operation.url.baseName, type: 'directory' });
      announce([info]);
      emitter.emit('createdDirectory', info, operation);
    } else if (operation.type === 'remove') emitter.emit('removed', operation);
    else if (operation.type === 'rename' || operation.type === 'setAttributes') emitter.emit('itemChanged', operation);
  });
  operation.on('finished', () => emitter.emit('finished', operation));
}
