import type { EventEmitter } from 'node:events';
import { toWherryError, WherryError } from '../../shared/errors.ts';
import { BufferedReader } from './buffered-reader.ts';
import { type DeviceStatus, type EventMap, type OpenMode, toBuffer } from './io-device.ts';
import { WriteQueue } from './write-queue.ts';

export interface CloseFlags {
  /** The read buffer still holds bytes. */
  readonly availRead: boolean;
  /** Bytes that were to be written never were. */
  readonly dirtyWrite: boolean;
  /** The peer or an error closed it. */
  readonly involuntary: boolean;
  /** `close` had to wait for the write buffer to empty. */
  readonly delayed: boolean;
  readonly closedNow: boolean;
}

export interface BufferedIOEvents {
  readyRead: [];
  bytesWritten: [count: number];
  closed: [flags: CloseFlags];
  error: [error: WherryError];
}

/** A limit in bytes, or a word. The numbers 0, -1 and -2 stand for the three words. */
export type BufferSize = number | 'unbuffered' | 'automatic' | 'unchanged';

type CloseCause = 'close' | 'delayed' | 'closedNow' | 'involuntary';

function toLimit(size: BufferSize, current: number): number | null {
  if (size === 'unchanged' || size === -2) return current;
  if (size === 'automatic' || size === -1) return Infinity;
  if (size === 'unbuffered') return 0;
  return Number.isSafeInteger(size) && size >= 0 ? size : null;
}

const stopped = (): WherryError => new WherryError('stopped');

/**
 * A sequential device with a buffer each way, whose calls never block. A subclass supplies `transmit`, `setReceiving`
 * and `disconnect`, and reports with `feedReadBuffer`, `peerFinished` and `fail`.
 */
export abstract class BufferedIO<
  Events extends EventMap<Events> & BufferedIOEvents = BufferedIOEvents,
> extends BufferedReader<Events> {
  readonly #output = new WriteQueue();
  #writeLimit = Infinity;
  #isWriteEnabled = true;
  #isSendScheduled = false;
  /** What to report once the write buffer has emptied. Null unless the device is closing. */
  #closeWhenDrained: CloseCause | null = null;
  /** Counts the closings, so that a write's late answer cannot be taken for the next connection's. */
  #generation = 0;
  #error: WherryError | null = null;

  /** Sends one block, and calls `done` once the block's memory is no longer needed. */
  protected abstract transmit(block: Buffer, done: (error?: Error | null) => void): void;
  /** Lets go of the connection: in order, so that what was sent still arrives, or at once. */
  protected abstract disconnect(isOrderly: boolean): void;

  get bytesToWrite(): number {
    return this.#output.length;
  }

  /** What ended the last connection, if an error did. */
  get error(): WherryError | null {
    return this.#error;
  }

  override open(mode: OpenMode = { read: true, write: true }): void {
    if (mode.translate)
      throw new WherryError('unsupported', { message: 'A connection cannot translate line endings.' });
    this.setMode(this.checkMode(mode));
    this.#error = null;
    this.beginInput();
  }

  /** Says whether both sizes were valid. If not, neither changes. */
  setBufferSize(read: BufferSize, write: BufferSize = 'unchanged'): boolean {
    const readLimit = toLimit(read, this.input.limit);
    const writeLimit = toLimit(write, this.#writeLimit);
    if (readLimit === null || writeLimit === null) return false;
    this.#writeLimit = writeLimit;
    this.setReadLimit(readLimit);
    return true;
  }

  /** While writing is off, written bytes wait in the buffer. `close` sends them all the same. */
  enableWrite(isEnabled: boolean): void {
    this.#isWriteEnabled = isEnabled;
    this.send();
  }

  /** Copies as much as the write limit has room for, and returns how much. The writes of one tick leave together. */
  writeBlock(data: Uint8Array | string): number {
    this.checkWritable();
    const bytes = toBuffer(data);
    const isUnbuffered = this.#writeLimit === 0;
    const room = isUnbuffered && this.bytesToWrite === 0 ? Infinity : this.#writeLimit - this.bytesToWrite;
    const accepted = bytes.subarray(0, Math.max(0, Math.min(room, bytes.length)));
    this.#output.push(typeof data === 'string' ? accepted : Buffer.from(accepted));
    if (isUnbuffered) this.send();
    else this.#sendSoon();
    return accepted.length;
  }

  override putch(byte: number): number {
    return this.writeBlock(Uint8Array.of(byte)) === 1 ? byte : -1;
  }

  /** Sends all of `data` without copying it. Leave it unchanged until the promise settles. */
  async write(data: Uint8Array | string): Promise<void> {
    this.checkWritable();
    this.#output.push(toBuffer(data));
    return this.flush();
  }

  /** Resolves when all that was written so far has been handed to the system. Awaiting it is optional. */
  override flush(): Promise<void> {
    const drained = this.#output.drained();
    // A failure also comes as an event, so a caller that does not await must meet no unhandled rejection.
    drained.catch(() => undefined);
    this.send();
    return drained;
  }

  clearPendingData(): void {
    this.#output.dropPending(stopped);
    this.#closeIfDrained();
  }

  /** Discards what is unread, sends what is unwritten, and then closes. */
  override close(): void {
    this.endInput(stopped, true);
    if (!this.isOpen) return;
    if (this.bytesToWrite === 0) {
      this.#finish('close', stopped);
    } else {
      this.#closeWhenDrained = 'delayed';
      // A peer that cannot get rid of its own bytes may never read ours.
      this.setReceiving(true);
      this.send();
    }
  }

  /** Closes at once, and discards what is unwritten. Whoever waits on the device gets `reason`. */
  closeNow(reason?: unknown): void {
    const makeError = reason === undefined ? stopped : () => toWherryError(reason);
    this.endInput(makeError, this.input.lender !== null);
    if (this.isOpen) this.#finish('closedNow', makeError);
  }

  protected get isClosing(): boolean {
    return this.#closeWhenDrained !== null;
  }

  /** A subclass holds writes back with this while its connection is not ready, and calls `send` when it is. */
  protected get canTransmit(): boolean {
    return true;
  }

  /** @internal Lets what is written so far go, and keeps back the rest until it is called with false. */
  protected holdLaterWrites(isHeld: boolean): void {
    this.#output.setFence(isHeld);
  }

  protected send(): void {
    if (!this.canTransmit || !(this.#isWriteEnabled || this.isClosing)) return;
    const block = this.#output.begin();
    if (!block) return;
    const generation = this.#generation;
    this.idleTimer.beginWait();
    this.transmit(block, (error) => {
      if (generation !== this.#generation) return;
      if (error) return this.fail('writeError', error);
      this.idleTimer.endWait();
      this.idleTimer.touch();
      this.#output.complete();
      this.#events.emit('bytesWritten', block.length);
      this.send();
      this.#closeIfDrained();
    });
  }

  protected override feedReadBuffer(bytes: Buffer): void {
    if (this.#closeWhenDrained !== 'delayed') super.feedReadBuffer(bytes);
  }

  /** The peer will send no more. It may still be reading, so what is already written goes out before the close. */
  protected peerFinished(): void {
    this.endInput('finished');
    if (!this.isOpen || this.isClosing) return;
    if (this.bytesToWrite > 0 && this.#isWriteEnabled) this.#closeWhenDrained = 'involuntary';
    else this.#finish('involuntary', () => new WherryError('connectionLost'));
  }

  /** Ends the connection with an error. What came before it stays readable. */
  protected fail(status: DeviceStatus, thrown: unknown): void {
    if (!this.isOpen) return;
    const error = this.failure(status, thrown);
    this.#error = error;
    this.endInput(() => error);
    this.#finish('involuntary', () => error);
  }

  /** Called when the device has closed, before the `closed` event. `failure` is the status of an error that closed it. */
  protected didClose(_flags: CloseFlags, _failure: DeviceStatus | null): void {}

  protected checkWritable(): void {
    if (this.isWritable && this.#closeWhenDrained !== 'delayed') return;
    if (this.isOpen && !this.isClosing) this.checkOpenFor('write');
    const closed = new WherryError('connectionLost', { message: 'The connection is closed.' });
    throw this.#error ?? this.failure('writeError', closed);
  }

  protected idleTimeExpired(): void {
    this.fail('timeOutError', new WherryError('timeout'));
  }

  /** @internal */
  protected emitReadyRead(): void {
    this.#events.emit('readyRead');
  }

  protected override pushBlock(block: Buffer): Promise<void> {
    return this.write(block);
  }

  protected override abort(): void {
    this.closeNow();
  }

  get #events(): EventEmitter<BufferedIOEvents> {
    return this as unknown as EventEmitter<BufferedIOEvents>;
  }

  #sendSoon(): void {
    if (this.#isSendScheduled) return;
    this.#isSendScheduled = true;
    process.nextTick(() => {
      this.#isSendScheduled = false;
      this.send();
    });
  }

  #closeIfDrained(): void {
    if (this.#closeWhenDrained && this.bytesToWrite === 0) this.#finish(this.#closeWhenDrained, stopped);
  }

  #finish(cause: CloseCause, makeError: () => WherryError): void {
    const error = this.#error;
    // Taken now, because a listener may open the device again.
    const failure = error && this.status;
    const flags: CloseFlags = {
      availRead: this.bytesAvailable > 0,
      dirtyWrite: this.bytesToWrite > 0,
      involuntary: cause === 'involuntary',
      delayed: cause === 'delayed',
      closedNow: cause === 'closedNow',
    };
    this.#generation++;
    this.#closeWhenDrained = null;
    if (this.#output.isSending) this.idleTimer.endWait();
    this.#output.dropAll(makeError);
    this.idleTimer.stop();
    this.setMode(null);
    this.disconnect(!flags.closedNow && error === null);
    if (error && this.#events.listenerCount('error') > 0) this.#events.emit('error', error);
    this.didClose(flags, failure);
    this.#events.emit('closed', flags);
  }
}
