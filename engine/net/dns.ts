import { EventEmitter } from 'node:events';
import { toWherryError, WherryError } from '../../shared/errors.ts';
import { type WaitOptions, watchDeadline } from './deadline.ts';
import {
  type DnsMailServer,
  type DnsRecordType,
  type DnsServer,
  queryDns,
  RECORD_TYPES,
  type Records,
} from './dns-query.ts';

export interface DnsOptions extends WaitOptions {
  /** Addresses such as `192.0.2.1` or `[::1]:5353`, to ask in place of the system's. */
  readonly nameServers?: readonly string[] | undefined;
}

/**
 * A look-up, which starts when the label or the record type is set. `resultsReady` comes once it has ended, well or
 * not, unless a newer one has replaced it.
 */
export class Dns extends EventEmitter<{ resultsReady: [] }> {
  readonly #options: DnsOptions;
  #label: string;
  #recordType: DnsRecordType;
  #records: Records = {};
  #error: WherryError | null = null;
  #query: AbortController | null = null;

  constructor(label = '', recordType: DnsRecordType = 'A', options: DnsOptions = {}) {
    super();
    this.#label = label;
    this.#recordType = recordType;
    this.#options = options;
    this.setMaxListeners(0);
    if (label !== '') this.#start();
  }

  /** A name, or for PTR also an address. */
  get label(): string {
    return this.#label;
  }

  set label(label: string) {
    this.#label = label;
    this.#start();
  }

  get recordType(): DnsRecordType {
    return this.#recordType;
  }

  set recordType(recordType: DnsRecordType) {
    this.#recordType = recordType;
    this.#start();
  }

  get isWorking(): boolean {
    return this.#query !== null;
  }

  /** Why the last look-up failed. A name that merely has no such records is no failure. */
  get error(): WherryError | null {
    return this.#error;
  }

  get addresses(): readonly string[] {
    return this.#records.addresses ?? [];
  }

  /** The most preferred first, as are `servers`. */
  get mailServers(): readonly DnsMailServer[] {
    return this.#records.mailServers ?? [];
  }

  get servers(): readonly DnsServer[] {
    return this.#records.servers ?? [];
  }

  get canonicalName(): string | null {
    return this.#records.canonicalName ?? null;
  }

  get hostNames(): readonly string[] {
    return this.#records.hostNames ?? [];
  }

  get texts(): readonly string[] {
    return this.#records.texts ?? [];
  }

  /** Gives this object once it has its results, or throws its `error`. */
  async results(): Promise<this> {
    while (this.isWorking) await new Promise<void>((resolve) => this.once('resultsReady', resolve));
    if (this.#error) throw this.#error;
    return this;
  }

  #start(): void {
    this.#query?.abort();
    const query = new AbortController();
    this.#query = query;
    this.#records = {};
    this.#error = null;
    const finish = (records: Records, error: WherryError | null): void => {
      if (this.#query !== query) return;
      query.abort();
      this.#query = null;
      this.#records = records;
      this.#error = error;
      this.emit('resultsReady');
    };
    // Later, so that listeners can be added, and that setting both properties makes one query.
    process.nextTick(() => {
      if (query.signal.aborted) return;
      const unwatch = watchDeadline(this.#options, (error) => finish({}, error));
      void this.#ask(query.signal)
        .finally(unwatch)
        .then(
          (records) => finish(records, null),
          (thrown: unknown) => finish({}, toWherryError(thrown)),
        );
    });
  }

  async #ask(signal: AbortSignal): Promise<Records> {
    if (!RECORD_TYPES.includes(this.#recordType)) {
      throw new WherryError('invalidArgument', { message: `A record type is one of ${RECORD_TYPES.join(', ')}.` });
    }
    return this.#label === '' ? {} : queryDns(this.#label, this.#recordType, this.#options.nameServers, signal);
  }
}
