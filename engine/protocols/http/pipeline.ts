import { hasCode, WherryError } from '../../../shared/errors.ts';
import { SMALL_FILE_SIZE } from '../limits.ts';
import type { NetworkOperation } from '../network-operation.ts';
import type { Address } from './address.ts';
import { Authenticator } from './authenticator.ts';
import type { Exchange, Request } from './exchange.ts';
import { contentEncoding, contentRange, describeFile } from './file-headers.ts';
import type { HttpClient } from './http-client.ts';
import { PipeliningRecord } from './pipelining-record.ts';
import { statusError } from './status-error.ts';

export interface FetchedFile {
  readonly response: Exchange;
  readonly bytes: Buffer;
}

interface Wish {
  readonly operation: NetworkOperation<'get'>;
  readonly address: Address;
  readonly size: number;
  readonly settle: (file: FetchedFile | null) => void;
  readonly refuse: (error: WherryError) => void;
}

/** A request for a wish's file, or a marker: a request for the one byte at `offset`, whose answer names itself. */
interface Step {
  readonly wish: Wish;
  readonly offset: number | null;
}

type Verdict = 'sound' | 'unclear' | 'unfit';

/** How many markers it takes to trust a server. */
const PROOF = 8;
/** Once a server has begun to answer, this much silence (or ten times its first delay) means it dropped the rest. */
const LEAST_STALL = 2000;

/**
 * Fetches small files in batches of pipelined requests. A response does not say which request it answers, so a server
 * that drops or reorders requests would mix files up. Hence markers go between the files until the server has proved
 * itself, and always after the last file and after each that its size does not tell from the others. No file is passed
 * on until every answer in its batch has been checked.
 */
export class Pipeline {
  readonly #client: HttpClient;
  readonly #record: PipeliningRecord;
  #gathering: Wish[] | null = null;

  constructor(client: HttpClient) {
    this.#client = client;
    this.#record = client.site.shared(PipeliningRecord);
  }

  /** Null where the file has to be fetched by itself. That is always safe, and also finds the right error. */
  fetch(operation: NetworkOperation<'get'>, address: Address): Promise<FetchedFile | null> {
    return new Promise((settle, refuse) => {
      if (!this.#gathering) {
        const wishes: Wish[] = [];
        this.#gathering = wishes;
        void this.#client.inTurn(() => this.#run(wishes));
      }
      this.#gathering.push({ operation, address, size: operation.request.sizeHint ?? 0, settle, refuse });
      operation.whenStopping(() => settle(null));
    });
  }

  async #run(wishes: Wish[]): Promise<void> {
    await new Promise(setImmediate);
    this.#gathering = null;
    const wanted = (): Wish[] => wishes.filter(({ operation }) => !operation.isStopping);
    try {
      // A server may end a connection after so many requests, or while it is idle. A new one gets a second try.
      if (!(await this.#tryBatch(wanted()))) await this.#tryBatch(wanted());
    } catch (thrown) {
      this.#client.log('status', `Fetching these files one at a time: ${String(thrown)}`);
    }
    for (const { settle } of wishes) settle(null);
  }

  /** False where the connection ended for a reason that does not count against the server. */
  async #tryBatch(wishes: readonly Wish[]): Promise<boolean> {
    const client = this.#client;
    const authenticator = client.site.shared(Authenticator);
    const steps = plan(wishes, this.#record.isProven);
    const [first, second] = wishes;
    if (!first || !second || !steps || !this.#record.isAllowed || !authenticator.isSettled) return true;
    const connection = await client.connect(first.address, first.operation.signal);
    const wasIdle = connection.answered > 0;
    const started = performance.now();
    const exchanges = steps.map(({ wish: { address }, offset }) => {
      const headers = offset === null ? undefined : { range: `bytes=${offset}-${offset}` };
      const request: Request = { method: 'GET', address, headers };
      return client.dispatch(connection, request, authenticator.authorization(request));
    });
    const answers: FetchedFile[] = [];
    try {
      for (const response of exchanges) {
        const bytes = await response.bytes(2 * SMALL_FILE_SIZE);
        // The file has outgrown its listing. The connection was closed to be rid of it.
        if (bytes.length > 2 * SMALL_FILE_SIZE) {
          connection.close(new WherryError('stopped'));
          return true;
        }
        client.log('reply', response.statusLine);
        // Asking for it again at once, by itself, is just what a busy server does not want.
        if (isBusy(response)) steps[answers.length]?.wish.refuse(await statusError(response));
        if (answers.push({ response, bytes }) === 1 && !this.#record.isProven) {
          connection.hurry(Math.max(LEAST_STALL, 10 * (performance.now() - started)));
        }
      }
    } catch (thrown) {
      if (hasCode(thrown, 'stopped')) return true;
      const saidClose = /close/i.test(answers.at(-1)?.response.header('connection') ?? '');
      if (
        hasCode(thrown, 'connectionLost') &&
        (saidClose ? wasIdle || answers.length > 8 : wasIdle && answers.length === 0)
      ) {
        return false;
      }
      if (!this.#record.isProven && (answers.length > 0 || !hasCode(thrown, 'connectionLost'))) this.#record.condemn();
      else this.#record.doubt();
      throw thrown;
    }
    const verdict = judge(steps, answers);
    if (verdict === 'sound') this.#accept(steps, answers);
    else if (verdict === 'unclear') this.#record.doubt();
    else {
      connection.close(new WherryError('stopped'));
      this.#record.condemn();
      client.log('status', 'The order of this server’s answers cannot be trusted, so requests now go one at a time.');
    }
    return true;
  }

  #accept(steps: readonly Step[], answers: readonly FetchedFile[]): void {
    const markers = answers.filter(({ response }) => response.status === 206).length;
    if (!this.#record.isProven && markers < PROOF) return;
    this.#record.approve();
    for (const [index, { wish, offset }] of steps.entries()) {
      const answer = answers[index];
      if (offset === null && answer && isPlainFile(answer) && fitsListing(answer, wish)) wish.settle(answer);
    }
  }
}

/** Null where no file has a byte for a marker to ask for. */
function plan(wishes: readonly Wish[], isProven: boolean): Step[] | null {
  const witness = wishes.findLast(({ size }) => size > 0);
  if (!witness) return null;
  const steps: Step[] = [];
  let markers = 0;
  // Half the size, because a listing may have rounded it up.
  const mark = (wish: Wish): number => steps.push({ wish, offset: markers++ % Math.ceil(wish.size / 2) });
  for (const wish of wishes) {
    steps.push({ wish, offset: null });
    const hasTwin = wishes.some(
      (other) => other !== wish && Math.abs(other.size - wish.size) <= rounding(other.size) + rounding(wish.size),
    );
    if (wish.size > 0 && (hasTwin || (!isProven && markers < 2 * PROOF))) mark(wish);
  }
  while (steps.at(-1)?.offset === null || (!isProven && markers < PROOF)) mark(witness);
  return steps;
}

function isPlainFile({ response }: FetchedFile): boolean {
  return response.status === 200 && contentEncoding(response) === null;
}

function isBusy(response: Exchange): boolean {
  return response.status === 429 || (response.status >= 500 && response.header('retry-after') !== null);
}

function fitsListing({ bytes }: FetchedFile, { size }: Wish): boolean {
  return Math.abs(bytes.length - size) <= rounding(size);
}

/** How far off a listed size may be. One that a page rounded, such as 1.0K or 17K, is a whole number of tenths of 1K. */
function rounding(size: number): number {
  const step = size < 10 * 1024 ? 102.4 : 1024;
  const mayBeRounded = size >= 900 && Math.abs(size - Math.round(size / 102.4) * 102.4) <= 0.5;
  return mayBeRounded ? step : 0;
}

function judge(steps: readonly Step[], answers: readonly FetchedFile[]): Verdict {
  const files = new Map<Wish, FetchedFile>();
  let ignoredRanges = 0;
  let isClosedByMarker = false;
  for (const [index, { wish, offset }] of steps.entries()) {
    const answer = answers[index];
    if (!answer || answer.response.status === 400) return 'unfit';
    const { status } = answer.response;
    const file = files.get(wish);
    isClosedByMarker = false;
    if (offset === null) {
      if (status === 206) return 'unfit';
      files.set(wish, answer);
    } else if (status === 206) {
      if (contentRange(answer.response)?.first !== offset) return 'unfit';
      // The file may have changed between the two requests, so this alone is not held against the server.
      if (!file || !isSameFile(file, answer, offset)) return 'unclear';
      isClosedByMarker = true;
    } else if (status === 200) ignoredRanges++;
  }
  if (ignoredRanges > 0 && answers.every(({ response }) => response.status !== 206)) return 'unfit';
  return isClosedByMarker && ignoredRanges === 0 ? 'sound' : 'unclear';
}

function isSameFile(file: FetchedFile, marker: FetchedFile, offset: number): boolean {
  const { size, etag } = describeFile(marker.response);
  return (
    size === file.bytes.length && etag === describeFile(file.response).etag && marker.bytes[0] === file.bytes[offset]
  );
}
