import { EventEmitter } from 'node:events';
import { createServer, type Server } from 'node:net';
import { toWherryError, WherryError } from '../../shared/errors.ts';
import { POOLED_SIZE } from '../io/buffer-pool.ts';
import { checkPort } from './connect.ts';
import { type WaitOptions, watchDeadline } from './deadline.ts';
import { Socket } from './socket.ts';
import { descriptorOf } from './wire.ts';

export interface ListenOptions {
  /** Every address of this machine by default. */
  readonly address?: string | undefined;
  /** The system picks a free one by default. */
  readonly port?: number | undefined;
  /** Listens on this Unix socket or Windows pipe instead. */
  readonly path?: string | undefined;
  /** How many connections may wait to be accepted. */
  readonly backlog?: number | undefined;
}

export interface ServerSocketEvents {
  newConnection: [socket: Socket];
  /** A connection now waits for `accept`. */
  pendingConnection: [];
  error: [error: WherryError];
}

interface Acceptor {
  resolve(socket: Socket): void;
  reject(error: WherryError): void;
}

export function toBindError(cause: unknown): WherryError {
  const { code, message: detail } = cause as NodeJS.ErrnoException;
  if (code === 'EADDRINUSE') {
    return new WherryError('alreadyExists', { message: 'This address and port are already in use.', detail, cause });
  }
  if (code === 'EADDRNOTAVAIL') {
    return new WherryError('invalidArgument', { message: 'This is not an address of this computer.', detail, cause });
  }
  return toWherryError(cause);
}

/** Takes incoming connections. Each goes to a waiting `accept`, else to `newConnection`'s listeners, else it waits. */
export class ServerSocket extends EventEmitter<ServerSocketEvents> {
  #server: Server | null = null;
  #backlog = 0;
  readonly #pending: Socket[] = [];
  readonly #acceptors = new Set<Acceptor>();

  /** Whether it is listening. */
  get ok(): boolean {
    return this.#server?.listening ?? false;
  }

  /** The system's number for the socket, or -1. */
  get socket(): number {
    return descriptorOf(this.#server);
  }

  get address(): string {
    const bound = this.#server?.address() ?? '';
    return typeof bound === 'string' ? bound : bound.address;
  }

  get port(): number {
    const bound = this.#server?.address() ?? '';
    return typeof bound === 'string' ? 0 : bound.port;
  }

  get hasPendingConnections(): boolean {
    return this.#pending.length > 0;
  }

  async listen({ address, port = 0, path, backlog = 128 }: ListenOptions = {}): Promise<void> {
    if (this.#server) throw new WherryError('invalidArgument', { message: 'The server socket is already listening.' });
    checkPort(port, 0);
    const server = createServer({ allowHalfOpen: true, pauseOnConnect: true }, (stream) =>
      this.#take(new Socket(stream)),
    );
    this.#server = server;
    this.#backlog = Math.max(1, backlog);
    await new Promise<void>((resolve, reject) => {
      server.once('close', () => reject(new WherryError('stopped')));
      server.on('error', (cause) => {
        const error = toBindError(cause);
        if (!server.listening && this.#server === server) this.#server = null;
        reject(error);
        if (this.listenerCount('error') > 0) this.emit('error', error);
      });
      server.listen(path === undefined ? { host: address, port, backlog } : { path, backlog }, resolve);
    });
  }

  /** The next connection. It comes with a read limit of 1 MiB, so that one not yet accepted cannot fill memory. */
  async accept(options: WaitOptions = {}): Promise<Socket> {
    const waiting = this.#pending.shift();
    if (waiting) return waiting;
    if (!this.#server) throw new WherryError('invalidArgument', { message: 'The server socket is not listening.' });
    let unwatch = (): void => undefined;
    return new Promise<Socket>((resolve, reject) => {
      const acceptor = { resolve, reject };
      this.#acceptors.add(acceptor);
      unwatch = watchDeadline(options, (error) => {
        this.#acceptors.delete(acceptor);
        reject(error);
      });
    }).finally(() => unwatch());
  }

  /** Stops listening, and drops the connections that nobody took. The others live on. */
  close(): void {
    this.#server?.close();
    this.#server = null;
    for (const socket of this.#pending.splice(0)) socket.closeNow();
    for (const { reject } of this.#acceptors) reject(new WherryError('stopped'));
    this.#acceptors.clear();
  }

  #take(socket: Socket): void {
    socket.readBufferSize = POOLED_SIZE;
    const [acceptor] = this.#acceptors;
    if (acceptor) {
      this.#acceptors.delete(acceptor);
      acceptor.resolve(socket);
    } else if (this.listenerCount('newConnection') > 0) {
      this.emit('newConnection', socket);
    } else if (this.#pending.length < this.#backlog) {
      this.#pending.push(socket);
      this.emit('pendingConnection');
    } else {
      socket.closeNow();
    }
  }
}
