import { hasCode, WherryError } from '../../../shared/errors.ts';
import { startTimer } from '../../io/idle-timer.ts';
import type { Socket } from '../../net/socket.ts';
import type { Command, Exchange } from './command.ts';
import type { Control } from './control.ts';
import { type DataPort, prepareDataPort } from './data-port.ts';
import { enter } from './place.ts';
import { isAboutPath, refusal, replyError } from './refusal.ts';
import { isSuccess, type Reply } from './reply.ts';
import type { Task } from './task.ts';

export interface TransferPlan {
  /** Entered first. */
  readonly folders: readonly string[];
  readonly command: Command;
  /** Asked along with the data port. `onAnswers` may throw to call the transfer off. */
  readonly questions?: readonly Command[];
  readonly onAnswers?: (replies: readonly Reply[]) => void;
  readonly offset?: number;
  readonly isText?: boolean;
  /** `move` may start before the server has agreed to the command. */
  readonly isEager?: boolean;
  /** Reads or writes the data. `cut` says that it wants no more. */
  move(data: Socket): Promise<'ended' | 'cut'>;
}

export type TransferOutcome =
  /** `reply` is null for a transfer that was cut short on purpose. */
  | { readonly kind: 'done'; readonly reply: Reply | null }
  /** No data has moved. */
  | { readonly kind: 'refused'; readonly reply: Reply; readonly step: 'folder' | 'command' }
  /** The data ended, but the control connection was lost before it said whether that was all. */
  | { readonly kind: 'unconfirmed'; readonly error: WherryError };

/** How long a server has to notice that we closed the data connection, in milliseconds. */
const PARTING_TIME = 1500;
/** How many time-outs longer a server has to answer an upload that it is still reading. */
const DRAINING_TIMEOUTS = 4;

/** Only a short transfer that can be done again has commands sent behind it, and only on its first try. */
export function sharing({ connection, isRepeat }: Task, isRepeatable: boolean): 'shared' | 'alone' {
  return isRepeatable && !isRepeat && connection.pipelining.level === 'transfers' ? 'shared' : 'alone';
}

/**
 * Runs one command that needs a data connection. The command is never sent before its port is known and its folder is
 * entered; what goes ahead, behind a shared transfer, is the next one's request for a port.
 */
export async function transfer(task: Task, plan: TransferPlan): Promise<TransferOutcome> {
  const { connection, operation } = task;
  const release = await connection.takeTurn();
  let port: DataPort | undefined;
  try {
    if (operation.isStopping) throw new WherryError('stopped');
    const [prepared, replies] = await prepareDataPort(connection, [...enter(plan.folders), ...(plan.questions ?? [])]);
    port = prepared;
    const refused = replies.slice(0, plan.folders.length).find((reply) => !isSuccess(reply));
    if (refused) return { kind: 'refused', reply: refused, step: 'folder' };
    plan.onAnswers?.(replies.slice(plan.folders.length));
    if (operation.isStopping) throw new WherryError('stopped');
    // The server might still hold that connection, and take its bytes for this file's.
    if (port.port === connection.spoiltPort) connection.control.drop();
    const running = new RunningTransfer(task, plan, port);
    if (plan.command.transfer === 'shared') release();
    return await running.finish();
  } finally {
    port?.close();
    release();
  }
}

class RunningTransfer {
  readonly #task: Task;
  readonly #plan: TransferPlan;
  readonly #port: DataPort;
  readonly #control: Control;
  readonly #exchange: Exchange;
  readonly #restart: Exchange | undefined;
  readonly #textMode: Exchange | undefined;
  readonly #opening = new AbortController();
  #data: Socket | null = null;

  constructor(task: Task, plan: TransferPlan, port: DataPort) {
    this.#task = task;
    this.#plan = plan;
    this.#port = port;
    this.#control = task.connection.control;
    const commands = [plan.command];
    if (plan.offset) commands.unshift({ verb: 'REST', argument: String(plan.offset) });
    if (plan.isText) {
      commands.unshift({ verb: 'TYPE', argument: 'A' });
      commands.push({ verb: 'TYPE', argument: 'I' });
    }
    const exchanges = this.#control.send(commands);
    this.#exchange = exchanges[commands.indexOf(plan.command)] as Exchange;
    this.#exchange.isFlowing = true;
    this.#restart = exchanges.find(({ command }) => command.verb === 'REST');
    this.#textMode = plan.isText ? exchanges[0] : undefined;
  }

  async finish(): Promise<TransferOutcome> {
    const exchange = this.#exchange;
    const agreed = new Promise<void>((resolve, reject) => {
      exchange.onStart = resolve;
      const giveUp = (error: WherryError): void => {
        reject(error);
        this.#abort(error);
      };
      exchange.reply.then(
        (reply) => {
          if (isSuccess(reply)) return resolve();
          if (this.#plan.isEager) this.#task.connection.spoiltPort = this.#port.port;
          // The offset must not be left over for the next file.
          if (this.#restart && !this.#control.error) this.#control.send([{ verb: 'REST', argument: '0' }]);
          giveUp(refusal(reply, this.#task.path));
        },
        // A long transfer can outlive its control connection.
        (error) => (!exchange.isStarted || exchange.command.transfer === 'shared') && giveUp(error),
      );
    });
    agreed.catch(() => undefined);
    this.#task.operation.whenStopping(() => this.#abort(new WherryError('stopped')));

    let ending: 'ended' | 'cut';
    try {
      const data = await this.#open();
      if (this.#restart || this.#textMode) await this.#checkSettings();
      if (!this.#plan.isEager) await agreed;
      ending = await this.#plan.move(data);
    } catch (thrown) {
      return this.#recover(this.#opening.signal.reason ?? thrown);
    }
    if (ending === 'cut') {
      await this.#part();
      return { kind: 'done', reply: null };
    }
    return this.#confirm();
  }

  /** Some servers send their 150 only once the connection is made, and some only after the TLS handshake. */
  async #open(): Promise<Socket> {
    const { signal } = this.#opening;
    this.#data = await this.#port.open(signal);
    signal.throwIfAborted();
    if (this.#task.connection.isEncrypted) await this.#task.connection.secure(this.#data);
    return this.#data;
  }

  async #checkSettings(): Promise<void> {
    const mode = await this.#textMode?.reply;
    if (mode && !isSuccess(mode)) throw replyError('unsupported', mode, { message: 'The server has no ASCII mode.' });
    const restart = await this.#restart?.reply;
    if (!restart) return;
    // A server that counts in 32 bits accepts a larger offset, and repeats what it made of it.
    const { offset = 0 } = this.#plan;
    const echoed = restart.text.slice(4).match(/\d+/g)?.map(Number) ?? [offset];
    if (restart.code !== 350 || (offset >= 2 ** 31 && !echoed.includes(offset))) {
      throw replyError('rangeRefused', restart);
    }
  }

  async #confirm(): Promise<TransferOutcome> {
    const exchange = this.#exchange;
    const expectEnd = (): void => this.#control.expectEnd(exchange);
    // A slow server can go on reading an upload from the buffers for long. It closes its side once it has it all.
    const isDraining = this.#data?.isOpen && exchange.command.transfer === 'alone';
    const timer = isDraining ? startTimer(DRAINING_TIMEOUTS * (this.#data?.idleTimeout ?? 0), expectEnd) : undefined;
    if (isDraining) this.#data?.once('closed', expectEnd);
    else expectEnd();
    let reply: Reply;
    try {
      reply = await exchange.reply;
    } catch (thrown) {
      const mayBeWhole = exchange.isStarted && exchange.command.transfer === 'alone';
      if (!mayBeWhole || !hasCode(thrown, 'connectionLost', 'timeout')) throw thrown;
      return { kind: 'unconfirmed', error: thrown };
    } finally {
      clearTimeout(timer);
      this.#data?.close();
    }
    if (isSuccess(reply)) return { kind: 'done', reply };
    if (exchange.isStarted) throw refusal(reply, this.#task.path);
    return { kind: 'refused', reply, step: 'command' };
  }

  /** When a data connection fails, the reply usually says why. */
  async #recover(thrown: unknown): Promise<TransferOutcome> {
    const exchange = this.#exchange;
    const isDataFault = !this.#data?.isOpen && hasCode(thrown, 'connectionLost', 'tlsFailed', 'timeout');
    const reply = await this.#part();
    if (reply && !isSuccess(reply)) {
      const error = refusal(reply, this.#task.path);
      const isVague = !isAboutPath(reply) && hasCode(error, 'connectionLost', 'serverBusy', 'failed');
      if (isVague && hasCode(thrown, 'tlsFailed'))
        throw replyError('tlsFailed', reply, { retryable: thrown.retryable });
      if (!exchange.isStarted && !hasCode(thrown, 'rangeRefused', 'stopped'))
        return { kind: 'refused', reply, step: 'command' };
      if (isDataFault && !hasCode(thrown, 'timeout')) throw error;
    } else if (isDataFault && exchange.isFollowed && !this.#control.error) {
      this.#task.connection.pipelining.doubt();
      this.#control.drop();
      throw this.#control.error;
    }
    throw thrown;
  }

  /** Servers answer ABOR with one reply or two, but a closed data connection with exactly one. */
  async #part(): Promise<Reply | null> {
    this.#abort(new WherryError('stopped'));
    const timer = setTimeout(() => this.#control.drop(), PARTING_TIME);
    const reply = await this.#exchange.reply.catch(() => null);
    clearTimeout(timer);
    return reply;
  }

  #abort(reason: WherryError): void {
    this.#opening.abort(reason);
    this.#data?.closeNow(reason);
  }
}
