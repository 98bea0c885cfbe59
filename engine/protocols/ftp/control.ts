import { hasCode, toWherryError, WherryError } from '../../../shared/errors.ts';
import type { LogEntry } from '../../../shared/snapshots.ts';
import { startTimer } from '../../io/idle-timer.ts';
import type { Socket } from '../../net/socket.ts';
import type { NameCharset } from '../name-charset.ts';
import { type Command, describeCommand, Exchange, encodeCommand, type NameHabits } from './command.ts';
import type { Pipelining } from './pipelining.ts';
import { refusal, replyError } from './refusal.ts';
import { isSuccess, type Reply, ReplyParser } from './reply.ts';

export interface ControlOptions {
  readonly charset: NameCharset;
  readonly pipelining: Pipelining;
  /** In milliseconds. */
  readonly timeout: number;
  readonly log: ((kind: LogEntry['kind'], text: string) => void) | null;
  readonly onEnd: () => void;
}

/** No transfer ends with the success of one of these, so one goes first behind a transfer to show up any disorder. */
const MARKERS: Readonly<Record<string, number>> = { EPSV: 229, PASV: 227, PWD: 257 };
const MARKER_CODES = Object.values(MARKERS);
const SUCCESS_CODES: Readonly<Record<string, number>> = { ...MARKERS, SIZE: 213, RNFR: 350 };
/** What servers say to a command that they will not take during a transfer. */
const NOT_NOW_CODES = [450, 500, 502, 503];
/** How long a server that has yet to show that it keeps pipelined commands may take over one, in milliseconds. */
const TRIAL_TIME = 3000;
const LONGEST_QUIET = 60_000;

/** The control connection. It sends commands as early as the server allows, and gives each reply to its command. */
export class Control {
  readonly socket: Socket;
  readonly greeting: Promise<Reply>;
  habits: NameHabits = { readsTelnet: false, altersNames: false, altersBytes: false };
  /** The login is over, and its last batch of commands was answered in full. */
  isReady = false;
  readonly #options: ControlOptions;
  readonly #parser: ReplyParser;
  readonly #unsent: Exchange[] = [];
  readonly #sent: Exchange[] = [];
  #timer: NodeJS.Timeout | undefined;
  #error: WherryError | null = null;

  constructor(socket: Socket, options: ControlOptions) {
    this.socket = socket;
    this.#options = options;
    this.#parser = new ReplyParser(options.charset);
    const greeting = new Exchange({ verb: '' }, new Uint8Array());
    this.greeting = greeting.reply;
    this.#sent.push(greeting);
    // It is silent all through a long transfer, and routers forget silent connections.
    socket.keepAlive = 30_000;
    socket.on('readyRead', () => this.#read());
    socket.on('closed', () => this.#closed());
    this.#watch();
    if (socket.isOpen) this.#read();
    else this.#closed();
  }

  /** Why the connection ended; null while it is open. */
  get error(): WherryError | null {
    return this.#error;
  }

  get isInReply(): boolean {
    return this.#parser.isInReply;
  }

  /** Nothing comes between the commands of one call. If one cannot be written, none is sent. */
  send(commands: readonly Command[]): Exchange[] {
    if (this.#error) throw this.#error;
    const exchanges = commands.map((command) => this.#prepare(command));
    this.#unsent.push(...exchanges);
    const wasIdle = this.#sent.length === 0;
    this.#writeAllowed();
    if (wasIdle) this.#watch();
    return exchanges;
  }

  async ask(verb: string, argument?: string): Promise<Reply> {
    return (this.send([{ verb, argument }])[0] as Exchange).reply;
  }

  async askAll(commands: readonly Command[]): Promise<Reply[]> {
    return Promise.all(this.send(commands).map(({ reply }) => reply));
  }

  /** The transfer's data connection is done with, so its final reply is due. */
  expectEnd(exchange: Exchange): void {
    exchange.isFlowing = false;
    if (this.#sent[0] === exchange) this.#watch();
  }

  /** Closes at once. Every unanswered command fails with `error`. */
  drop(error: WherryError = new WherryError('connectionLost')): void {
    if (this.#end(error)) this.socket.closeNow();
  }

  quit(): void {
    if (this.#error || this.#sent.length > 0 || !this.socket.isOpen) {
      this.drop();
      return;
    }
    this.send([{ verb: 'QUIT' }]);
    this.#end(new WherryError('connectionLost'));
    this.socket.close();
  }

  #end(error: WherryError): boolean {
    if (this.#error) return false;
    this.#error = error;
    clearTimeout(this.#timer);
    for (const exchange of [...this.#sent.splice(0), ...this.#unsent.splice(0)]) exchange.reject(error);
    this.#options.onEnd();
    return true;
  }

  #prepare(command: Command): Exchange {
    return new Exchange(command, encodeCommand(command, this.#options.charset, this.habits));
  }

  #writeAllowed(): void {
    const { pipelining, log } = this.#options;
    while (this.#unsent.length > 0 && this.socket.isWritable) {
      const last = this.#sent.at(-1);
      const transfer = this.#sent.find(({ command }) => command.transfer);
      if (last && pipelining.level === 'none') return;
      if (transfer && (transfer.command.transfer === 'alone' || pipelining.level !== 'transfers')) return;
      if (!pipelining.isProven && last?.sentBehind === 'transfers') return;
      const needsMarker = last?.command.transfer && !Object.hasOwn(MARKERS, this.#unsent[0]?.command.verb ?? '');
      const exchange = needsMarker ? this.#prepare({ verb: 'PWD' }) : (this.#unsent.shift() as Exchange);
      if (last) {
        last.isFollowed = true;
        exchange.sentBehind = transfer ? 'transfers' : 'commands';
      }
      this.#sent.push(exchange);
      log?.('command', describeCommand(exchange.command));
      this.socket.writeBlock(exchange.bytes);
    }
  }

  #read(): void {
    try {
      for (const reply of this.#parser.push(this.socket.readAll())) if (!this.#error) this.#take(reply);
    } catch (thrown) {
      this.drop(toWherryError(thrown));
    }
  }

  #closed(): void {
    this.#read();
    if (this.#error) return;
    const [oldest] = this.#sent;
    if (oldest?.isFollowed && !this.isReady) this.#options.pipelining.limitTo('none');
    else if (oldest?.sentBehind === 'transfers' || (oldest?.command.transfer && oldest.isFollowed)) {
      this.#options.pipelining.doubt();
    }
    const { error } = this.socket;
    this.#end(
      hasCode(error, 'connectionLost', 'timeout') ? error : new WherryError('connectionLost', { cause: error }),
    );
  }

  #take(received: Reply): void {
    const [exchange] = this.#sent;
    const reply = exchange?.command.verb === 'PASS' ? withoutEcho(received, exchange.command) : received;
    this.#options.log?.('reply', reply.text);
    // After a reply that nobody asked for, no later one could be matched to its command.
    if (!exchange || (reply.code === 421 && this.isReady)) throw replyError('connectionLost', reply);
    this.#checkOrder(exchange, reply);
    if (reply.code < 200) {
      if (exchange.isStarted) return;
      exchange.isStarted = true;
      exchange.onStart();
    } else {
      this.#sent.shift();
      if (exchange.sentBehind === 'transfers') this.#options.pipelining.approve();
      exchange.resolve(reply);
      this.#writeAllowed();
    }
    this.#watch();
  }

  #checkOrder({ command, sentBehind, isFollowed, isStarted }: Exchange, reply: Reply): void {
    const { code } = reply;
    if (command.transfer) {
      if (!isFollowed || code < 200) return;
      if (MARKER_CODES.includes(code) || (isStarted && NOT_NOW_CODES.includes(code))) throw this.#fallBack('transfers');
      if (isSuccess(reply) || refusal(reply).code === 'noSpace') return;
      if (!isStarted && (code === 550 || code === 553)) return;
      // This may be the answer to the next command. The transfer is done again, alone, to find out.
      this.#options.pipelining.doubt();
      throw replyError('connectionLost', reply);
    }
    if (sentBehind === null && !isFollowed) return;
    const isOthers = code < 200 || code === 226 || (code < 400 && code !== (SUCCESS_CODES[command.verb] ?? code));
    const isPutOff = sentBehind === 'transfers' && command.verb in MARKERS && NOT_NOW_CODES.includes(code);
    if (isOthers || (isPutOff && !this.#options.pipelining.isProven)) throw this.#fallBack(sentBehind ?? 'commands');
  }

  #fallBack(level: 'commands' | 'transfers'): WherryError {
    const message = 'The server mishandles commands that are sent ahead, so Wherry now waits for its answers.';
    this.#options.pipelining.condemn(level);
    this.#options.log?.('status', message);
    return new WherryError('connectionLost', { message });
  }

  /** Only a whole reply starts the count afresh, so that a server cannot hold us with an endless trickle. */
  #watch(): void {
    clearTimeout(this.#timer);
    const { timeout, pipelining } = this.#options;
    const [oldest] = this.#sent;
    if (!oldest) {
      const keepAlive = (): unknown => this.isReady && this.send([{ verb: 'NOOP' }]);
      this.#timer = setTimeout(keepAlive, Math.min(LONGEST_QUIET, 2 * timeout || LONGEST_QUIET)).unref();
    } else if (!(oldest.isStarted && oldest.isFlowing)) {
      const { sentBehind, command } = oldest;
      const isOnTrial = sentBehind === 'transfers' ? !pipelining.isProven : sentBehind !== null && !this.isReady;
      const limit = timeout > 0 ? timeout + (command.patience ?? 0) : Number.POSITIVE_INFINITY;
      this.#timer = startTimer(isOnTrial ? Math.min(limit, TRIAL_TIME) : limit, () => {
        if (isOnTrial) return this.drop(this.#fallBack(sentBehind ?? 'commands'));
        if (sentBehind === 'transfers') pipelining.limitTo('commands');
        this.#options.log?.('error', `No answer came in ${Math.round(limit) / 1000} s`);
        this.drop(new WherryError('timeout'));
      });
    }
  }
}

/** A server that does not understand a command may quote it. */
function withoutEcho({ code, text }: Reply, command: Command): Reply {
  return { code, text: text.replaceAll(`PASS ${command.argument}`, describeCommand(command)) };
}
