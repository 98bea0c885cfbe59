import { createSocket, type Socket as UdpSocket } from 'node:dgram';
import { once, setMaxListeners } from 'node:events';
import { isIP } from 'node:net';
import { WherryError } from '../../shared/errors.ts';
import { type Address, type Endpoint, type EndpointOwner, impossible, NO_ADDRESS } from './endpoint.ts';
import { toBindError } from './server-socket.ts';

/** Node cannot leave datagrams with the system, so they wait here, and past these limits new ones are dropped. */
const MOST_BYTES = 4 * 1024 * 1024;
const MOST_DATAGRAMS = 4096;

interface Datagram {
  readonly bytes: Buffer;
  readonly sender: Address;
}

/** Node throws where a socket has no such address yet. */
function addressOrNone(read: () => Address): Address {
  try {
    return read();
  } catch (thrown) {
    const { code = '' } = thrown as NodeJS.ErrnoException;
    if (/^(EBADF|EINVAL|ERR_SOCKET_DGRAM_NOT_(CONNECTED|RUNNING))$/.test(code)) return NO_ADDRESS;
    throw thrown;
  }
}

/** The datagram side of SocketDevice. The system's socket is made at first use, when its family is known. */
export class DatagramEndpoint implements Endpoint {
  readonly hasEnded = false;
  readonly #owner: EndpointOwner;
  readonly #queue: Datagram[] = [];
  readonly #closing = new AbortController();
  #queuedBytes = 0;
  #socket: UdpSocket | null = null;
  #lastSender: Address | null = null;
  #isReusable = false;
  #isSettingUp = false;
  #sending = 0;

  constructor(owner: EndpointOwner, socket?: UdpSocket) {
    this.#owner = owner;
    if (socket) this.#use(socket);
  }

  /** Node does not publish it. */
  get descriptor(): number {
    return -1;
  }

  get local(): Address {
    return addressOrNone(() => this.#socket?.address() ?? NO_ADDRESS);
  }

  get peer(): Address {
    return this.#lastSender ?? this.#connectedPeer;
  }

  get bytesAvailable(): number {
    return this.#queue[0]?.bytes.length ?? 0;
  }

  get canRead(): boolean {
    return this.#queue.length > 0;
  }

  get canWrite(): boolean {
    return this.#sending === 0;
  }

  get addressReusable(): boolean {
    return this.#isReusable;
  }

  set addressReusable(isReusable: boolean) {
    if (this.#socket) throw impossible('Set addressReusable before the socket is bound.');
    this.#isReusable = isReusable;
  }

  /** The system's socket, for its options. */
  get bound(): UdpSocket {
    if (!this.#socket || this.local.port === 0) throw impossible('Bind or connect the socket first.');
    return this.#socket;
  }

  async bind({ address, port }: Address): Promise<void> {
    const socket = this.#socketFor(address);
    try {
      await this.#setUp(socket, 'listening', () => socket.bind(port, address));
    } catch (thrown) {
      // The next try may be in the other family, or with other options.
      if (this.#socket === socket) socket.close();
      this.#socket = null;
      throw toBindError(thrown);
    }
  }

  async connect({ address, port }: Address): Promise<void> {
    const socket = this.#socketFor(address);
    if (this.#connectedPeer.port !== 0) socket.disconnect();
    this.#lastSender = null;
    await this.#setUp(socket, 'connect', () => socket.connect(port, address));
  }

  /** One datagram. What does not fit is lost, as it is with the system's call. */
  read(maxLength: number): Buffer {
    const datagram = this.#queue.shift();
    if (!datagram) return Buffer.alloc(0);
    this.#queuedBytes -= datagram.bytes.length;
    this.#lastSender = datagram.sender;
    return datagram.bytes.subarray(0, maxLength);
  }

  async write(bytes: Buffer, to: Address | null): Promise<number> {
    const isConnected = this.#connectedPeer.port !== 0;
    if (to && isConnected) throw impossible('A connected socket sends only to its peer.');
    if (!to && !isConnected) throw impossible('Give the datagram an address and a port, or connect first.');
    const socket = to ? this.#socketFor(to.address) : this.bound;
    const { signal } = this.#closing;
    this.#sending++;
    try {
      // Node forgets a send that still waits for the bind when the socket closes.
      await new Promise<void>((resolve, reject) => {
        const done = (error: Error | null): void => {
          signal.removeEventListener('abort', onAbort);
          if (error) reject(error);
          else resolve();
        };
        const onAbort = (): void => done(signal.reason);
        signal.addEventListener('abort', onAbort);
        if (to) socket.send(bytes, to.port, to.address, done);
        else socket.send(bytes, done);
      });
      return bytes.length;
    } catch (cause) {
      if ((cause as NodeJS.ErrnoException).code !== 'EMSGSIZE') throw cause;
      throw new WherryError('invalidArgument', { message: `${bytes.length} bytes do not fit in a datagram.`, cause });
    } finally {
      this.#sending--;
      this.#owner.changed();
    }
  }

  close(): void {
    this.#closing.abort(new WherryError('stopped'));
    this.#socket?.close();
    this.#socket = null;
    this.#queue.length = 0;
  }

  get #connectedPeer(): Address {
    return addressOrNone(() => this.#socket?.remoteAddress() ?? NO_ADDRESS);
  }

  async #setUp(socket: UdpSocket, event: 'listening' | 'connect', start: () => void): Promise<void> {
    // Node may answer before `start` returns.
    const done = once(socket, event, { signal: this.#closing.signal });
    this.#isSettingUp = true;
    try {
      await Promise.all([done, (async () => start())()]);
    } finally {
      this.#isSettingUp = false;
    }
  }

  #socketFor(address: string): UdpSocket {
    const type = isIP(address) === 6 ? 'udp6' : 'udp4';
    return this.#socket ?? this.#use(createSocket({ type, reuseAddr: this.#isReusable }));
  }

  #use(socket: UdpSocket): UdpSocket {
    this.#socket = socket;
    setMaxListeners(0, this.#closing.signal);
    socket.on('error', (error) => this.#isSettingUp || this.#owner.failed(error));
    socket.on('message', (bytes, { address, port }) => {
      if (this.#queue.length >= MOST_DATAGRAMS || this.#queuedBytes + bytes.length > MOST_BYTES) return;
      this.#queue.push({ bytes, sender: { address, port } });
      this.#queuedBytes += bytes.length;
      this.#owner.changed();
    });
    return socket;
  }
}
