import type { Socket as NodeSocket } from 'node:net';
import { WherryError } from '../../shared/errors.ts';
import { BLOCK_SIZE } from '../io/io-device.ts';
import type { WaitOptions } from './deadline.ts';
import { type Address, type Endpoint, type EndpointOwner, impossible } from './endpoint.ts';
import { ServerSocket } from './server-socket.ts';
import { Socket } from './socket.ts';

/** A Socket closes at the peer's end. A system socket can still be written to then, and so can this one. */
class HalfOpenSocket extends Socket {
  hasPeerFinished = false;
  #staysOpen = true;

  becomeOrdinary(): void {
    this.#staysOpen = false;
    if (this.hasPeerFinished) super.peerFinished();
  }

  protected override peerFinished(): void {
    this.hasPeerFinished = true;
    if (this.#staysOpen) this.emit('readyRead');
    else super.peerFinished();
  }
}

const WAKING_EVENTS = ['connected', 'readyRead', 'bytesWritten', 'closed'] as const;

/** The stream side of SocketDevice: a connection, or a queue of them. */
export class StreamEndpoint implements Endpoint {
  readonly #owner: EndpointOwner;
  readonly #socket = new HalfOpenSocket();
  readonly #server = new ServerSocket();
  readonly #pending: NodeSocket[] = [];
  /** 0 until `listen`. */
  #backlog = 0;
  #wasConnected = false;

  constructor(owner: EndpointOwner, connection?: NodeSocket | number) {
    this.#owner = owner;
    this.#socket.setBufferSize(BLOCK_SIZE, BLOCK_SIZE);
    if (connection !== undefined) this.#socket.setSocket(connection);
    this.#wasConnected = connection !== undefined;
    for (const name of WAKING_EVENTS) this.#socket.on(name, () => owner.changed());
    this.#socket.on('error', (error) => this.#wasConnected && owner.failed(error));
    this.#server.on('error', (error) => this.#server.ok && owner.failed(error));
    this.#server.on('newConnection', (socket) => this.#queue(socket.release()));
  }

  get descriptor(): number {
    return this.#server.ok ? this.#server.socket : this.#socket.socket;
  }

  get local(): Address {
    return this.#server.ok ? this.#server : this.#socket;
  }

  get peer(): Address {
    return { address: this.#socket.peerAddress, port: this.#wasConnected ? this.#socket.peerPort : 0 };
  }

  get bytesAvailable(): number {
    return this.#socket.bytesAvailable;
  }

  get canRead(): boolean {
    return this.#pending.length > 0 || this.bytesAvailable > 0 || this.hasEnded;
  }

  get canWrite(): boolean {
    return this.#socket.state === 'connected' && this.#socket.bytesToWrite < BLOCK_SIZE;
  }

  get hasEnded(): boolean {
    return this.#socket.hasPeerFinished || (this.#wasConnected && !this.#socket.isOpen);
  }

  /** Node sets SO_REUSEADDR on every stream socket, except on Windows. */
  get addressReusable(): boolean {
    return process.platform !== 'win32';
  }

  set addressReusable(isReusable: boolean) {
    if (isReusable === this.addressReusable) return;
    throw new WherryError('unsupported', { message: 'Node decides whether a stream socket’s address is reusable.' });
  }

  /** The connection, for calls that need one. */
  get connection(): Socket {
    if (!this.#wasConnected) throw impossible('The socket is not connected.');
    return this.#socket;
  }

  /** Node cannot bind without listening, so until `listen` whoever connects is reset. */
  bind({ address, port }: Address): Promise<void> {
    return this.#server.listen({ address, port });
  }

  async listen(backlog: number): Promise<void> {
    if (!this.#server.ok) throw impossible('Bind the socket before it listens.');
    const { address, port } = this.#server;
    this.#backlog = Math.max(1, backlog);
    this.#server.close();
    await this.#server.listen({ address, port, backlog: this.#backlog });
  }

  /** The oldest connection that waits, or null. */
  accept(): NodeSocket | null {
    if (this.#backlog === 0) throw impossible('The socket is not listening.');
    return this.#pending.shift() ?? null;
  }

  async connect({ address, port }: Address, options: WaitOptions): Promise<void> {
    if (this.#backlog > 0 || this.#wasConnected || this.#socket.isOpen) {
      throw impossible('The socket is already listening or connected.');
    }
    const local = this.#server.ok ? { localAddress: this.#server.address, localPort: this.#server.port } : {};
    this.#server.close();
    await this.#socket.connectToHost(address, port, { ...options, ...local });
    this.#wasConnected = true;
  }

  read(maxLength: number): Buffer {
    const { connection } = this;
    if (connection.error && connection.bytesAvailable === 0) throw connection.error;
    return connection.readBlock(maxLength);
  }

  async write(bytes: Buffer, to: Address | null): Promise<number> {
    if (to) throw impossible('Only a datagram can be given an address.');
    return this.connection.writeBlock(bytes);
  }

  /** Gives the connection away, with the buffer sizes of a new Socket. */
  detach(): Socket {
    const { connection } = this;
    connection.removeAllListeners().setBufferSize('automatic', 'automatic');
    queueMicrotask(() => this.#socket.becomeOrdinary());
    return connection;
  }

  close(): void {
    this.#server.close();
    for (const stream of this.#pending.splice(0)) stream.destroy();
    this.#socket.removeAllListeners().close();
  }

  #queue(stream: NodeSocket): void {
    if (this.#pending.length >= this.#backlog) {
      stream.resetAndDestroy();
      return;
    }
    this.#pending.push(stream);
    this.#owner.changed();
  }
}
