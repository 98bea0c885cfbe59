import type { Duplex } from 'node:stream';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { WherryError } from '../../shared/errors.ts';
import { bytesToName } from '../../shared/names.ts';
import { POOLED_SIZE } from './buffer-pool.ts';
import { IdleTimer, startTimer } from './idle-timer.ts';
import { BLOCK_SIZE, checkCount, type EventMap, IODevice, toBuffer } from './io-device.ts';
import { ReadQueue } from './read-queue.ts';

/** The reading half of BufferedIO. */
export abstract class BufferedReader<Events extends EventMap<Events>> extends IODevice<Events> {
  /** @internal */
  protected readonly input = new ReadQueue();
  /** @internal */
  protected readonly idleTimer = new IdleTimer(() => this.idleTimeExpired());
  /** Why no more will come: the peer's orderly end, or an error. Null while more may. */
  #end: 'finished' | (() => WherryError) | null = 'finished';
  #isEnabled = true;
  #isReceiving = true;
  #arrivals = 0;
  #wakeUps = new Set<() => void>();
  #announcement: NodeJS.Immediate | null = null;

  /** Starts or stops taking bytes from the system. */
  protected abstract setReceiving(isReceiving: boolean): void;
  protected abstract idleTimeExpired(): void;
  /** @internal */
  protected abstract emitReadyRead(): void;

  get bytesAvailable(): number {
    return this.input.available;
  }

  get size(): number {
    return this.bytesAvailable;
  }

  get canReadLine(): boolean {
    return this.input.lineLength > 0;
  }

  /** The most that is buffered before the peer is made to wait. 0 means no limit. */
  get readBufferSize(): number {
    return this.input.limit === Infinity ? 0 : this.input.limit;
  }

  set readBufferSize(size: number) {
    checkCount(size, 'A buffer size');
    this.setReadLimit(size || Infinity);
  }

  /**
   * Milliseconds of silence after which the connection fails, or 0 for never. Only time in which `nextLine`, `chunks`,
   * `waitForClose` or a write waits on the peer counts.
   */
  get idleTimeout(): number {
    return this.idleTimer.timeout;
  }

  set idleTimeout(milliseconds: number) {
    this.idleTimer.timeout = milliseconds;
  }

  enableRead(isEnabled: boolean): void {
    this.#isEnabled = isEnabled;
    this.regulate();
  }

  readBlock(maxLength: number): Buffer {
    checkCount(maxLength, 'A length');
    const hadHiddenBytes = this.input.hasHiddenBytes;
    const block = this.input.bytes.take(Math.min(maxLength, this.bytesAvailable));
    if (hadHiddenBytes && block.length > 0) this.#announceSoon();
    this.regulate();
    return block;
  }

  peekBlock(maxLength: number): Buffer {
    checkCount(maxLength, 'A length');
    return this.input.bytes.peek(Math.min(maxLength, this.bytesAvailable));
  }

  unreadBlock(data: Uint8Array | string): number {
    const copy = Buffer.from(toBuffer(data));
    this.input.bytes.unshift(copy);
    this.regulate();
    return copy.length;
  }

  override readAll(): Buffer {
    return this.readBlock(Infinity);
  }

  /** Empty unless `canReadLine`. */
  override readLine(maxLength = Infinity): string {
    return bytesToName(this.readBlock(Math.min(maxLength, this.input.lineLength)));
  }

  readLineBytes(): Buffer | null {
    return this.canReadLine ? this.readBlock(this.input.lineLength) : null;
  }

  override getch(): number {
    return this.readBlock(1)[0] ?? -1;
  }

  ungetch(byte: number): number {
    this.unreadBlock(Uint8Array.of(byte));
    return byte;
  }

  /** Skips `count` incoming bytes, if that many have come. */
  override at(count: number): boolean {
    return count <= this.bytesAvailable && this.readBlock(count).length === count;
  }

  /** Waits for new bytes, the end or the time-out (-1 for none), and gives `bytesAvailable`. A full buffer ends the wait. */
  async waitForMore(milliseconds = -1): Promise<number> {
    if (this.input.isFull) return nextTurn().then(() => this.bytesAvailable);
    this.regulate(this.input.limit === 0);
    const arrivals = this.#arrivals;
    let isLate = false;
    const timer = startTimer(milliseconds, () => {
      isLate = true;
      this.#wake();
    });
    while (!isLate && this.#end === null && this.#arrivals === arrivals) await this.#change();
    clearTimeout(timer);
    return this.bytesAvailable;
  }

  /** Waits for a line, and gives it with its line feed. The last may lack one, and after that comes null. */
  async nextLine(maxLength = BLOCK_SIZE): Promise<Buffer | null> {
    for (;;) {
      const length = this.input.lineLength;
      const longest = Math.min(maxLength, this.input.limit || Infinity);
      if (length > 0 && length <= longest) return this.readBlock(length);
      if (this.bytesAvailable >= longest) {
        throw new WherryError('limitExceeded', { message: `A line is longer than the limit of ${longest} bytes.` });
      }
      if (!(await this.#waitOnPeer())) return this.bytesAvailable > 0 ? this.readAll() : null;
    }
  }

  /**
   * All that comes until the peer's end, in lent chunks: each is valid only until the next is asked for. Leaving the
   * loop early keeps the connection open and the rest readable.
   */
  async *chunks(): AsyncGenerator<Buffer, void, undefined> {
    if (this.input.lender) throw new WherryError('invalidArgument', { message: 'The chunks are already being read.' });
    this.input.startLending();
    const { lender } = this.input;
    let isExhausted = false;
    try {
      while (!isExhausted) {
        if (this.input.lender !== lender)
          throw typeof this.#end === 'function' ? this.#end() : new WherryError('stopped');
        const chunk = this.input.lend();
        this.regulate();
        if (chunk) yield chunk;
        else isExhausted = !(await this.#waitOnPeer());
      }
    } finally {
      if (this.input.lender === lender) this.input.stopLending(isExhausted);
      this.regulate();
    }
  }

  /** Resolves when the peer has ended its side in order. What it sent stays readable. */
  async waitForClose(): Promise<void> {
    while (await this.#waitOnPeer());
  }

  /** A read buffer without a limit gets one, so that a slow consumer of the stream makes the peer wait. */
  override toStream(side?: 'read' | 'write'): Duplex {
    if (side !== 'write' && this.input.limit === Infinity) this.setReadLimit(POOLED_SIZE);
    return super.toStream(side);
  }

  /** Takes in bytes from the system, and keeps the buffer. */
  protected feedReadBuffer(bytes: Buffer): void {
    if (this.input.lender) {
      this.input.lender.append(bytes);
      this.lendingGrew(true);
    } else {
      this.input.bytes.push(bytes);
      this.idleTimer.touch();
      this.#announce();
      this.regulate();
    }
  }

  /** @internal TLS hands over a burst one 16 KiB record at a time, so the borrower is woken only when that is over. */
  protected lendingGrew(isInBurst: boolean): void {
    this.idleTimer.touch();
    this.regulate();
    if (isInBurst && this.input.wantsMore) this.#announceSoon();
    else this.#announce();
  }

  /** @internal */
  protected setReadLimit(limit: number): void {
    const before = this.bytesAvailable;
    this.input.limit = limit;
    if (this.bytesAvailable > before) this.#announceSoon();
    this.regulate();
  }

  /** @internal */
  protected beginInput(): void {
    this.input.clear();
    this.input.isComplete = false;
    this.#end = null;
    this.#isReceiving = true;
  }

  /** @internal The first end stands, unless `discard` throws away bytes that came before it. */
  protected endInput(end: 'finished' | (() => WherryError), discard = false): void {
    const losesBytes = discard && this.input.bytes.length + (this.input.lender?.length ?? 0) > 0;
    if (this.#end === null || losesBytes) this.#end = end;
    if (losesBytes) this.input.clear();
    this.input.isComplete = true;
    this.#wake();
  }

  /** @internal For a new source of bytes, which starts out flowing. */
  protected restartReceiving(): void {
    this.#isReceiving = true;
    this.regulate();
  }

  /** @internal */
  protected regulate(isStarving = false): void {
    const shouldReceive = this.#isEnabled && (this.input.wantsMore || isStarving);
    if (this.#end !== null || shouldReceive === this.#isReceiving) return;
    this.#isReceiving = shouldReceive;
    this.setReceiving(shouldReceive);
  }

  protected override get hasUnreadBytes(): boolean {
    return this.#end === 'finished' || this.bytesAvailable > 0;
  }

  protected override async pullBlock(): Promise<Buffer | null> {
    while (this.bytesAvailable === 0) if (!(await this.#waitOnPeer())) return null;
    return this.readBlock(this.input.bytes.firstChunkLength);
  }

  /** False if the peer has finished. Otherwise waits for a change, against the idle time-out. */
  async #waitOnPeer(): Promise<boolean> {
    if (this.#end === 'finished') return false;
    if (this.#end) throw this.#end();
    this.regulate(this.input.limit === 0);
    this.idleTimer.beginWait();
    await this.#change();
    this.idleTimer.endWait();
    return true;
  }

  #change(): Promise<void> {
    return new Promise((resolve) => this.#wakeUps.add(resolve));
  }

  #wake(): void {
    for (const wakeUp of this.#wakeUps) wakeUp();
    this.#wakeUps.clear();
  }

  #announce(): void {
    this.#arrivals++;
    this.#wake();
    if (!this.input.lender && this.bytesAvailable > 0) this.emitReadyRead();
  }

  #announceSoon(): void {
    this.#announcement ??= setImmediate(() => {
      this.#announcement = null;
      this.#announce();
    });
  }
}
