import type { Socket as NodeSocket } from 'node:net';
import { toWherryError, WherryError } from '../../shared/errors.ts';
import { BufferedIO, type BufferedIOEvents, type CloseFlags } from '../io/buffered-io.ts';
import type { DeviceStatus } from '../io/io-device.ts';
import { type ConnectOptions, checkAddress, checkPort, connectToAny, findAddresses, plainAddress } from './connect.ts';
import { toNetworkError, type WaitOptions, watchDeadline } from './deadline.ts';
import { loadTls, TlsClient, type TlsInfo, type TlsOptions, type TlsSession } from './tls.ts';
import { type Receiver, Wire } from './wire.ts';

export type SocketState = 'idle' | 'hostLookup' | 'connecting' | 'connected' | 'closing';

export interface SocketEvents extends BufferedIOEvents {
  hostFound: [];
  connected: [];
  connectionClosed: [];
  delayedCloseFinished: [];
  session: [session: TlsSession];
}

type Phase = 'idle' | 'hostLookup' | 'connecting' | 'securing' | 'ready' | 'shutDown';

function statusOf({ code }: WherryError): DeviceStatus {
  return code === 'timeout' ? 'timeOutError' : code === 'stopped' ? 'abortError' : 'connectError';
}

/** A buffered TCP or Unix connection. */
export class Socket extends BufferedIO<SocketEvents> {
  #phase: Phase = 'idle';
  #wire: Wire | null = null;
  #tls: TlsClient | null = null;
  #peerName = '';
  #peerPort = 0;
  #noDelay = true;
  #keepAlive = 0;
  #isReferenced = true;
  #unsentLength = 0;
  #shutdown: Promise<void> | null = null;
  /** Each ends a step that is under way, when the connection goes. */
  readonly #interruptions = new Set<() => void>();

  /** Adopts `socket`, if one is given, as `setSocket` does. */
  constructor(socket?: NodeSocket | number) {
    super();
    if (socket !== undefined) this.setSocket(socket);
  }

  get state(): SocketState {
    if (this.isClosing) return 'closing';
    return this.#phase === 'securing' || this.#phase === 'ready' || this.#phase === 'shutDown'
      ? 'connected'
      : this.#phase;
  }

  /** The system's number for the socket, or -1. */
  get socket(): number {
    return this.#wire?.descriptor ?? -1;
  }

  get address(): string {
    return plainAddress(this.#wire?.stream.localAddress);
  }

  get port(): number {
    return this.#wire?.stream.localPort ?? 0;
  }

  get peerAddress(): string {
    return plainAddress(this.#wire?.stream.remoteAddress);
  }

  get peerPort(): number {
    return this.#peerPort || (this.#wire?.stream.remotePort ?? 0);
  }

  /** The host that was given to `connectToHost`. */
  get peerName(): string {
    return this.#peerName;
  }

  /** The URL, without its password, of the proxy that `dial` went through. */
  get proxy(): string | null {
    return null;
  }

  /** Null unless `startTls` has succeeded. */
  get tls(): TlsInfo | null {
    return this.#tls?.info ?? null;
  }

  /** The newest session. Under TLS 1.3 the first comes a little after the handshake. */
  get tlsSession(): TlsSession | null {
    return this.#tls?.session ?? null;
  }

  /** On by default: the writes of one tick are joined here, so the system need not delay them. */
  get noDelay(): boolean {
    return this.#noDelay;
  }

  set noDelay(isOn: boolean) {
    this.#noDelay = isOn;
    this.#wire?.stream.setNoDelay(isOn);
  }

  /** Milliseconds of quiet before TCP probes the peer, or 0 for never. */
  get keepAlive(): number {
    return this.#keepAlive;
  }

  set keepAlive(milliseconds: number) {
    this.#keepAlive = milliseconds;
    this.#wire?.stream.setKeepAlive(milliseconds > 0, milliseconds);
  }

  ref(): void {
    this.#isReferenced = true;
    this.#wire?.stream.ref();
  }

  /** Lets the process end although this socket is open. */
  unref(): void {
    this.#isReferenced = false;
    this.#wire?.stream.unref();
  }

  /** Drops any connection, and tries each address of `host`. Awaiting it is optional: the events tell the same. */
  connectToHost(host: string, port: number, options: ConnectOptions = {}): Promise<void> {
    this.#restart(host, port);
    this.#phase = 'hostLookup';
    const connecting = this.#step<void>(options, async (succeed, isCurrent) => {
      checkPort(port, 1);
      if (options.localPort !== undefined) checkPort(options.localPort, 0);
      if (options.localAddress !== undefined) checkAddress(options.localAddress);
      const addresses = await findAddresses(host, options.lookup);
      if (!isCurrent()) return;
      this.#phase = 'connecting';
      this.emit('hostFound');
      if (!isCurrent()) return;
      const cancel = connectToAny(addresses, port, options, (outcome) => {
        if (outcome instanceof WherryError) return this.fail('connectError', outcome);
        this.#interruptions.delete(cancel);
        succeed();
        this.#use(outcome);
        this.emit('connected');
      });
      this.#interruptions.add(cancel);
    });
    connecting.catch(() => undefined);
    return connecting;
  }

  /** Drops any connection, and adopts one that is already made: a Node socket or a descriptor, TCP or Unix. */
  setSocket(socket: NodeSocket | number): void {
    const wire = Wire.adopt(socket);
    this.#restart('', 0);
    this.#use(wire);
  }

  /** Gives up the Node stream, with the unread bytes put back, and becomes idle. Flush first. */
  release(): NodeSocket {
    const wire = this.#readyWire();
    if (this.bytesToWrite > 0 || this.input.lender) {
      throw new WherryError('invalidArgument', { message: 'A socket cannot be released in mid-read or mid-write.' });
    }
    const stream = wire.release(this.input.bytes.take(Infinity));
    this.#wire = null;
    this.close();
    return stream;
  }

  /** Turns the connection into TLS, as the client. On failure the socket closes. */
  async startTls(options: TlsOptions = {}): Promise<void> {
    const carrier = this.#readyWire();
    const { signal, timeout = this.idleTimeout } = options;
    const host = options.servername || this.peerName || this.peerAddress;
    // Whatever is written from here on is meant to be encrypted.
    this.holdLaterWrites(true);
    const [client, wire, info] = await this.#step<[TlsClient, Wire, TlsInfo]>(
      { signal, timeout },
      async (succeed, isCurrent) => {
        if (this.bytesToWrite > 0) await this.flush();
        if (!isCurrent()) return;
        this.#phase = 'securing';
        const tls = await loadTls();
        if (!isCurrent()) return;
        if (this.input.bytes.length > 0) {
          // These bytes would pass for encrypted ones, although anybody on the way could have put them there.
          this.input.clear();
          throw new WherryError('tlsFailed', { message: 'The server sent plain data where encryption should begin.' });
        }
        const client = new TlsClient(tls, carrier.stream, host, options, () => this.#announceSession());
        const wire = new Wire(client.stream, carrier);
        carrier.detach();
        this.#wire = wire;
        succeed([client, wire, await client.handshake()]);
      },
    );
    await this.#step<void>({ signal }, (succeed) => client.accept(info).then(succeed));
    if (this.#wire !== wire) throw this.error ?? new WherryError('stopped');
    this.#tls = client;
    this.holdLaterWrites(false);
    this.#use(wire);
    this.#announceSession();
  }

  /** Sends what is unwritten, ends TLS in order, and closes the writing side. Reading goes on. */
  async shutdown(): Promise<void> {
    this.#shutdown ??= this.#endWriting(this.#readyWire());
    return this.#shutdown;
  }

  protected override get canTransmit(): boolean {
    return this.#phase === 'ready' || this.#phase === 'shutDown';
  }

  protected override checkWritable(): void {
    super.checkWritable();
    if (this.#phase === 'shutDown')
      throw new WherryError('invalidArgument', { message: 'The socket has been shut down.' });
  }

  protected transmit(block: Buffer, done: (error?: Error | null) => void): void {
    this.#wire?.stream.write(block, (error) => done(error && toNetworkError(error)));
    this.#unsentLength = this.#wire?.unsentLength ?? 0;
  }

  protected setReceiving(isReceiving: boolean): void {
    if (this.canTransmit) this.#wire?.setReceiving(isReceiving);
  }

  protected disconnect(isOrderly: boolean): void {
    if (isOrderly && this.canTransmit) this.#wire?.linger();
    else this.#wire?.destroy();
    this.#wire = null;
    this.#phase = 'idle';
    for (const interrupt of this.#interruptions) interrupt();
    this.#interruptions.clear();
  }

  protected override didClose({ involuntary, delayed }: CloseFlags, failure: DeviceStatus | null): void {
    if (delayed) this.emit('delayedCloseFinished');
    const wasReset = failure === 'readError' || failure === 'writeError';
    if (involuntary && (failure === null || wasReset)) this.emit('connectionClosed');
  }

  /** On a slow link one large write can outlast the time-out while it moves all along. */
  protected override idleTimeExpired(): void {
    const before = this.#unsentLength;
    this.#unsentLength = this.#wire?.unsentLength ?? 0;
    if (this.bytesToWrite > 0 && this.#unsentLength !== before) this.idleTimer.touch();
    else super.idleTimeExpired();
  }

  protected override async finishWriting(): Promise<void> {
    if (this.isOpen) await this.shutdown();
  }

  async #endWriting({ stream }: Wire): Promise<void> {
    this.#phase = 'shutDown';
    await this.flush();
    if (!this.isOpen) return;
    await new Promise<void>((resolve, reject) => {
      const done = (): void => {
        if (!this.#interruptions.delete(done)) return;
        this.idleTimer.endWait();
        if (this.error) reject(this.error);
        else resolve();
      };
      this.#interruptions.add(done);
      this.idleTimer.beginWait();
      stream.once('finish', done).end();
    });
  }

  #restart(peerName: string, peerPort: number): void {
    this.closeNow();
    this.open();
    this.#peerName = peerName;
    this.#peerPort = peerPort;
    this.#tls = null;
    this.#shutdown = null;
  }

  #readyWire(): Wire {
    if (this.#wire && this.#phase === 'ready') return this.#wire;
    throw this.error ?? new WherryError('connectionLost', { message: 'The socket is not connected.' });
  }

  #use(wire: Wire): void {
    this.#wire = wire;
    this.#phase = 'ready';
    if (this.#noDelay) wire.stream.setNoDelay(true);
    if (this.#keepAlive > 0) wire.stream.setKeepAlive(true, this.#keepAlive);
    if (!this.#isReferenced) wire.stream.unref();
    wire.attach(this.#receiver());
    this.restartReceiving();
    this.send();
  }

  #receiver(): Receiver {
    let offered = this.input.lender;
    return {
      room: () => {
        offered = this.input.lender;
        return offered?.room() ?? null;
      },
      filled: (room, length) => {
        // The lending may have ended since the room was offered. Its memory is then never reused.
        if (!offered || offered !== this.input.lender) return this.feedReadBuffer(room.subarray(0, length));
        offered.commit(length);
        this.lendingGrew(this.#tls !== null);
      },
      received: (bytes) => this.feedReadBuffer(bytes),
      ended: () => this.peerFinished(),
      failed: (error) => this.fail('readError', toNetworkError(error)),
    };
  }

  #announceSession(): void {
    const session = this.tlsSession;
    if (session) this.emit('session', session);
  }

  /** Runs one step of setting up. Its failure, time-out or abort closes the socket, and a close rejects it. */
  #step<Result>(
    options: WaitOptions,
    run: (succeed: (result: Result) => void, isCurrent: () => boolean) => Promise<void>,
  ): Promise<Result> {
    return new Promise((resolve, reject) => {
      let unwatch = (): void => undefined;
      const interrupt = (): void => {
        unwatch();
        reject(this.error ?? new WherryError('stopped'));
      };
      const isCurrent = (): boolean => this.#interruptions.has(interrupt);
      const giveUp = (thrown: unknown): void => {
        const error = toWherryError(thrown);
        if (isCurrent()) this.fail(statusOf(error), error);
      };
      if (!this.isOpen) return interrupt();
      this.#interruptions.add(interrupt);
      unwatch = watchDeadline(options, giveUp);
      const succeed = (result: Result): void => {
        this.#interruptions.delete(interrupt);
        unwatch();
        resolve(result);
      };
      if (isCurrent()) run(succeed, isCurrent).catch(giveUp);
    });
  }
}
