import { Socket as UdpSocket } from 'node:dgram';
import { isIP, type Socket as NodeSocket } from 'node:net';
import { WherryError } from '../../shared/errors.ts';
import { startTimer } from '../io/idle-timer.ts';
import { BLOCK_SIZE, checkCount, type DeviceStatus, IODevice, toBuffer } from '../io/io-device.ts';
import { checkPort } from './connect.ts';
import { DatagramEndpoint } from './datagram-endpoint.ts';
import { type WaitOptions, watchDeadline } from './deadline.ts';
import { type Address, type EndpointOwner, impossible } from './endpoint.ts';
import type { Socket } from './socket.ts';
import { type SocketDeviceError, toSocketDeviceError } from './socket-device-error.ts';
import { StreamEndpoint } from './stream-endpoint.ts';

export type SocketType = 'stream' | 'datagram';
export type SocketProtocol = 'IPv4' | 'IPv6' | 'unknown';

function familyOf(address: string): SocketProtocol {
  const version = isIP(address);
  return version === 0 ? 'unknown' : version === 4 ? 'IPv4' : 'IPv6';
}

/**
 * A TCP or UDP socket at the level of the system's calls. It has no events: watch it with a SocketNotifier, or await
 * `waitForMore`. A call that fails throws, and sets `error`.
 */
export class SocketDevice extends IODevice {
  /** @internal Called whenever the socket may have become ready. */
  readonly watchers = new Set<() => void>();
  #endpoint: StreamEndpoint | DatagramEndpoint;
  #protocol: SocketProtocol;
  #error: SocketDeviceError = 'noError';
  #hasException = false;

  /** Without `protocol`, the first address that is used decides it. */
  constructor(type: SocketType = 'stream', protocol: SocketProtocol = 'unknown') {
    super();
    if (type !== 'stream' && type !== 'datagram') throw impossible('A socket’s type is “stream” or “datagram”.');
    this.#endpoint = type === 'stream' ? new StreamEndpoint(this.#owner()) : new DatagramEndpoint(this.#owner());
    this.#protocol = protocol;
    this.setMode({ read: true, write: true, raw: true });
  }

  get isValid(): boolean {
    return this.isOpen;
  }

  get type(): SocketType {
    return this.#endpoint instanceof StreamEndpoint ? 'stream' : 'datagram';
  }

  get protocol(): SocketProtocol {
    return this.#protocol === 'unknown' ? familyOf(this.address) : this.#protocol;
  }

  /** The system's number for a stream socket, or -1. */
  get socket(): number {
    return this.isOpen ? this.#endpoint.descriptor : -1;
  }

  /** The first error since the last `resetStatus`. */
  get error(): SocketDeviceError {
    return this.#error;
  }

  get address(): string {
    return this.#endpoint.local.address;
  }

  get port(): number {
    return this.#endpoint.local.port;
  }

  /** For datagrams, the sender of the one that was read last. */
  get peerAddress(): string {
    return this.#endpoint.peer.address;
  }

  get peerPort(): number {
    return this.#endpoint.peer.port;
  }

  /** For datagrams, the size of the next one. */
  get bytesAvailable(): number {
    return this.isOpen ? this.#endpoint.bytesAvailable : 0;
  }

  get size(): number {
    return this.bytesAvailable;
  }

  /** The peer has closed, or this device has, and all has been read. */
  override get atEnd(): boolean {
    return !this.isOpen || (this.#endpoint.hasEnded && this.bytesAvailable === 0);
  }

  get blocking(): boolean {
    return false;
  }

  set blocking(isBlocking: boolean) {
    const message = 'Node has no blocking sockets. Await waitForMore, or use a SocketNotifier.';
    if (isBlocking) throw this.failure('unspecifiedError', new WherryError('unsupported', { message }));
  }

  get addressReusable(): boolean {
    return this.#endpoint.addressReusable;
  }

  set addressReusable(isReusable: boolean) {
    this.#now('unspecifiedError', () => {
      this.#endpoint.addressReusable = isReusable;
    });
  }

  /** Only a bound datagram socket has this and `sendBufferSize`. */
  get receiveBufferSize(): number {
    return this.#option((socket) => socket.getRecvBufferSize());
  }

  set receiveBufferSize(size: number) {
    this.#option((socket) => socket.setRecvBufferSize(size));
  }

  get sendBufferSize(): number {
    return this.#option((socket) => socket.getSendBufferSize());
  }

  set sendBufferSize(size: number) {
    this.#option((socket) => socket.setSendBufferSize(size));
  }

  /** Closes the present socket, and adopts a connected stream (a Node socket or a descriptor) or a Node UDP socket. */
  setSocket(socket: NodeSocket | UdpSocket | number): void {
    const owner = this.#owner();
    const adopted =
      socket instanceof UdpSocket ? new DatagramEndpoint(owner, socket) : new StreamEndpoint(owner, socket);
    this.close();
    this.#endpoint = adopted;
    this.#protocol = 'unknown';
    this.setMode({ read: true, write: true, raw: true });
    this.resetStatus();
    this.#wake();
  }

  /** Hands a stream's connection, with its unread bytes, to a buffered Socket. This device is then closed. */
  toSocket(): Socket {
    const socket = this.#now('unspecifiedError', () => this.#stream.detach());
    this.#endpoint = new StreamEndpoint(this.#owner());
    this.close();
    return socket;
  }

  override open(): never {
    throw this.failure('openError', impossible('A socket device is open from the start. Make a new one.'));
  }

  /** What was written to a stream is still sent. */
  override close(): void {
    if (!this.isOpen) return;
    this.#endpoint.close();
    this.setMode(null);
    this.#wake();
  }

  override resetStatus(): void {
    super.resetStatus();
    this.#error = 'noError';
    this.#hasException = false;
  }

  /** With port 0 the system picks one. */
  bind(address: string, port = 0): Promise<void> {
    return this.#later('openError', () => {
      if (this.port !== 0) throw new WherryError('alreadyExists', { message: 'The socket is already bound.' });
      return this.#endpoint.bind(this.#check(address, port, 0));
    });
  }

  listen(backlog = 50): Promise<void> {
    return this.#later('openError', () => {
      checkCount(backlog, 'A backlog');
      return this.#stream.listen(backlog);
    });
  }

  /** Waits for the next connection. */
  accept(options: WaitOptions = {}): Promise<SocketDevice> {
    return this.#later('connectError', async () => {
      let connection = this.#stream.accept();
      let interruption: WherryError | undefined;
      const unwatch = watchDeadline(options, (error) => {
        interruption = error;
        this.#wake();
      });
      try {
        for (; !connection; connection = this.#stream.accept()) {
          if (!interruption) await this.#change();
          if (interruption || !this.isOpen) throw interruption ?? new WherryError('stopped');
        }
      } finally {
        unwatch();
      }
      const device = new SocketDevice();
      device.setSocket(connection);
      return device;
    });
  }

  /** For datagrams this fixes the one peer that is written to and heard from. */
  connect(address: string, port: number, options: WaitOptions = {}): Promise<void> {
    return this.#later('connectError', () => this.#endpoint.connect(this.#check(address, port, 1), options));
  }

  /** Waits until there is something to read, the end or the time-out (-1 for none), and gives `bytesAvailable`. */
  async waitForMore(milliseconds = -1): Promise<number> {
    let isLate = false;
    const timer = startTimer(milliseconds, () => {
      isLate = true;
      this.#wake();
    });
    while (!isLate && this.isOpen && !this.#endpoint.canRead && !this.#hasException) await this.#change();
    clearTimeout(timer);
    return this.bytesAvailable;
  }

  /** What has come so far, or one datagram. */
  readBlock(maxLength = Infinity): Buffer {
    return this.#now('readError', () => {
      checkCount(maxLength, 'A length');
      return this.#endpoint.read(maxLength);
    });
  }

  /** A stream takes what it has room for, which may be nothing. A datagram goes whole, to `address` or to the peer. */
  writeBlock(data: Uint8Array | string, address?: string, port = 0): Promise<number> {
    return this.#later('writeError', () =>
      this.#endpoint.write(toBuffer(data), address === undefined ? null : this.#check(address, port, 1)),
    );
  }

  ungetch(byte: number): number {
    return this.#now('readError', () => this.#stream.connection.ungetch(byte));
  }

  override flush(): Promise<void> {
    return this.#later('writeError', async () =>
      this.type === 'stream' ? this.#stream.connection.flush() : undefined,
    );
  }

  /** @internal */
  isReady(condition: 'read' | 'write' | 'exception'): boolean {
    if (!this.isOpen) return false;
    return { read: this.#endpoint.canRead, write: this.#endpoint.canWrite, exception: this.#hasException }[condition];
  }

  protected override async pullBlock(): Promise<Buffer | null> {
    while (this.isOpen) {
      const block = this.#endpoint.canRead ? this.readBlock(BLOCK_SIZE) : null;
      if (block?.length) return block;
      if (this.atEnd) break;
      if (!block) await this.#change();
    }
    return null;
  }

  protected override async pushBlock(block: Buffer): Promise<void> {
    if (this.type === 'datagram') await this.writeBlock(block);
    else
      for (let sent = 0; sent < block.length; await this.flush()) sent += await this.writeBlock(block.subarray(sent));
  }

  protected override async finishWriting(): Promise<void> {
    if (this.type === 'stream') await this.#later('writeError', () => this.#stream.connection.shutdown());
  }

  protected override failure(status: DeviceStatus, thrown: unknown): WherryError {
    const error = super.failure(status, thrown);
    if (this.#error === 'noError') this.#error = toSocketDeviceError(error);
    return error;
  }

  get #stream(): StreamEndpoint {
    if (this.#endpoint instanceof StreamEndpoint) return this.#endpoint;
    throw impossible('Only a stream socket can do that.');
  }

  #owner(): EndpointOwner {
    const failed = (error: Error): void => {
      this.failure('readError', error);
      this.#hasException = true;
      this.#wake();
    };
    return { changed: () => this.#wake(), failed };
  }

  #check(address: string, port: number, lowestPort: 0 | 1): Address {
    const family = familyOf(address);
    if (family === 'unknown') throw impossible(`“${address}” is not an IP address. Look a name up with Dns.`);
    if (this.protocol !== 'unknown' && this.protocol !== family) {
      throw impossible(`An ${this.protocol} socket cannot use the ${family} address ${address}.`);
    }
    checkPort(port, lowestPort);
    return { address, port };
  }

  #option<Value>(use: (socket: UdpSocket) => Value): Value {
    return this.#now('unspecifiedError', () => {
      if (this.#endpoint instanceof DatagramEndpoint) return use(this.#endpoint.bound);
      throw new WherryError('unsupported', { message: 'Node cannot read or set the buffer sizes of a TCP socket.' });
    });
  }

  #now<Result>(status: DeviceStatus, call: () => Result): Result {
    try {
      if (!this.isOpen) throw impossible('The socket is closed.');
      return call();
    } catch (thrown) {
      throw this.failure(status, thrown);
    }
  }

  async #later<Result>(status: DeviceStatus, call: () => Promise<Result>): Promise<Result> {
    try {
      return await this.#now(status, call);
    } catch (thrown) {
      throw this.failure(status, thrown);
    }
  }

  #change(): Promise<void> {
    return new Promise((resolve) => {
      const watcher = (): void => {
        this.watchers.delete(watcher);
        resolve();
      };
      this.watchers.add(watcher);
    });
  }

  #wake(): void {
    for (const watcher of this.watchers) watcher();
  }
}
