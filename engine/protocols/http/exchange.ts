import type { Dispatcher } from 'undici';
import type { Address } from './address.ts';

export interface Request {
  readonly method: string;
  readonly address: Address;
  readonly headers?: Readonly<Record<string, string>>;
  readonly body?: RequestBody;
  /** Multiplies the time-out, for work that a server does in silence. */
  readonly patience?: number;
}

export interface RequestBody {
  readonly size: number;
  /** Lent chunks, which add up to `size`. */
  read(): AsyncIterable<Uint8Array>;
  /** Whether `read` would start from the beginning. */
  canRead(): boolean;
}

type Headers = Readonly<Record<string, string | string[] | undefined>>;

/** How much of an unwanted body is read to keep the connection. */
const MOST_SKIPPED = 64 * 1024;

/** One request and its response, as undici reports it. */
export class Exchange implements Dispatcher.DispatchHandler {
  readonly request: Request;
  status = 0;
  statusText = '';
  isComplete = false;
  readonly #abandon: () => void;
  readonly #chunks: Buffer[] = [];
  #received = 0;
  #headers: Headers = {};
  #failure: { readonly error: unknown } | null = null;
  #isLending = false;
  #wakeUps: (() => void)[] = [];

  /** `abandon` closes the connection: HTTP/1.1 has no other way to refuse the rest of a body. */
  constructor(request: Request, abandon: () => void) {
    this.request = request;
    this.#abandon = abandon;
  }

  get isOk(): boolean {
    return this.status >= 200 && this.status < 300;
  }

  get statusLine(): string {
    return `${this.status} ${this.statusText}`.trim();
  }

  get contentLength(): number | null {
    const text = this.header('content-length')?.trim() ?? '';
    return /^\d{1,15}$/.test(text) ? Number(text) : null;
  }

  /** The bytes of the body that are still to come; 0 where its length is not known. */
  get outstanding(): number {
    const length = this.isComplete || this.header('transfer-encoding') ? null : this.contentLength;
    return length === null ? 0 : length - this.#received;
  }

  header(name: string): string | null {
    const value = Object.hasOwn(this.#headers, name) ? this.#headers[name] : null;
    return Array.isArray(value) ? value.join(', ') : (value ?? null);
  }

  /** Waits for the status and the headers. */
  async head(): Promise<this> {
    while (this.status === 0) await this.#change();
    return this;
  }

  /** Lent chunks. Leaving early closes the connection, unless all has arrived. */
  async *body(): AsyncGenerator<Buffer, void> {
    try {
      while (this.#chunks.length > 0 || !this.isComplete) {
        const chunk = this.#chunks.shift();
        this.#isLending = chunk !== undefined;
        if (chunk) yield chunk;
        else {
          this.#wake();
          await this.#change();
        }
      }
    } finally {
      this.abandon();
    }
  }

  /** Up to `limit` bytes of the body, or a little more. The rest is dropped. */
  async bytes(limit: number): Promise<Buffer> {
    const parts: Buffer[] = [];
    let length = 0;
    for await (const chunk of this.body()) {
      parts.push(Buffer.from(chunk));
      length += chunk.length;
      if (length > limit) break;
    }
    return Buffer.concat(parts);
  }

  /** Reads a body that only explains the status. Its loss changes nothing, so that gives an empty one. */
  skip(): Promise<Buffer> {
    return this.bytes(MOST_SKIPPED).catch(() => Buffer.alloc(0));
  }

  abandon(): void {
    this.#chunks.length = 0;
    this.#isLending = false;
    if (!this.isComplete) this.#abandon();
    this.#wake();
  }

  /** Waits until the reader has given back every chunk. */
  async drained(): Promise<void> {
    while ((this.#isLending || this.#chunks.length > 0) && !this.#failure) await this.#change();
  }

  fail(error: unknown): void {
    if (!this.isComplete) this.#failure ??= { error };
    this.#wake();
  }

  // undici tells its two handler interfaces apart by this method.
  onRequestStart(): void {}

  onResponseStart(_: Dispatcher.DispatchController, status: number, headers: Headers, statusText = ''): void {
    if (status < 200) return;
    this.status = status;
    this.statusText = statusText;
    this.#headers = headers;
    this.#wake();
  }

  onResponseData(_: Dispatcher.DispatchController, chunk: Buffer): void {
    this.addBody(chunk);
  }

  addBody(chunk: Buffer): void {
    if (this.#failure || chunk.length === 0) return;
    this.#received += chunk.length;
    this.#chunks.push(chunk);
    this.#wake();
  }

  onResponseEnd(): void {
    this.isComplete = this.#failure === null;
    this.#wake();
  }

  /** Set by the connection, which knows best why a request failed. */
  onResponseError: (controller: Dispatcher.DispatchController, error: Error) => void = (_, error) => this.fail(error);

  #change(): Promise<void> {
    if (this.#failure) return Promise.reject(this.#failure.error);
    return new Promise((resolve) => this.#wakeUps.push(resolve));
  }

  #wake(): void {
    for (const wakeUp of this.#wakeUps.splice(0)) wakeUp();
  }
}
