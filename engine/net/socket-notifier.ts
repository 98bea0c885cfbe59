import { EventEmitter } from 'node:events';
import { WherryError } from '../../shared/errors.ts';
import { Socket } from './socket.ts';
import { SocketDevice } from './socket-device.ts';

export type SocketNotifierType = 'read' | 'write' | 'exception';

const WAKING_EVENTS = ['connected', 'readyRead', 'bytesWritten', 'closed'] as const;

function isReady(socket: Socket | SocketDevice, type: SocketNotifierType): boolean {
  if (socket instanceof SocketDevice) return socket.isReady(type);
  if (type === 'read') return socket.bytesAvailable > 0;
  if (type === 'write') return socket.state === 'connected' && socket.bytesToWrite === 0;
  return socket.error !== null && socket.status !== 'ok';
}

/**
 * Emits `activated` on every turn of the event loop for as long as its condition holds. `exception` means an error that
 * came by itself, until `resetStatus`: Node cannot see urgent data. A disabled notifier holds on to nothing.
 */
export class SocketNotifier<Watched extends Socket | SocketDevice = SocketDevice> extends EventEmitter<{
  activated: [socket: Watched];
}> {
  readonly socket: Watched;
  readonly type: SocketNotifierType;
  #isEnabled = false;
  #check: NodeJS.Immediate | undefined;

  constructor(socket: Watched, type: SocketNotifierType) {
    super();
    if (!(socket instanceof Socket || socket instanceof SocketDevice)) {
      const message = 'Node cannot watch a bare descriptor. Adopt it with setSocket, and watch that socket.';
      throw new WherryError('unsupported', { message });
    }
    if (!['read', 'write', 'exception'].includes(type)) {
      throw new WherryError('invalidArgument', { message: 'A notifier’s type is “read”, “write” or “exception”.' });
    }
    this.socket = socket;
    this.type = type;
    (this as EventEmitter).on('newListener', this.#checkSoon);
    this.setEnabled(true);
  }

  get isEnabled(): boolean {
    return this.#isEnabled;
  }

  setEnabled(isEnabled: boolean): void {
    if (isEnabled === this.#isEnabled) return;
    this.#isEnabled = isEnabled;
    const socket: Socket | SocketDevice = this.socket;
    if (socket instanceof SocketDevice) socket.watchers[isEnabled ? 'add' : 'delete'](this.#checkSoon);
    else for (const name of WAKING_EVENTS) socket[isEnabled ? 'on' : 'off'](name, this.#checkSoon);
    this.#checkSoon();
  }

  readonly #checkSoon = (): void => {
    this.#check ??= setImmediate(() => {
      this.#check = undefined;
      if (!this.#isEnabled || this.listenerCount('activated') === 0 || !isReady(this.socket, this.type)) return;
      this.#checkSoon();
      this.emit('activated', this.socket);
    });
  };
}
