import { WherryError } from '../../../shared/errors.ts';
import { hasRawBytes } from '../../../shared/names.ts';
import type { NameCharset } from '../name-charset.ts';
import type { Reply } from './reply.ts';

export interface Command {
  readonly verb: string;
  readonly argument?: string | undefined;
  /** It uses a data connection. Other commands may be sent behind a `shared` one, which must be fit to do again. */
  readonly transfer?: 'alone' | 'shared';
  /** Milliseconds that the server may take beyond the site's time-out. */
  readonly patience?: number;
}

export function checkArgument(argument: string): void {
  if (!/[\r\n\0]/.test(argument)) return;
  const message = 'FTP cannot send a name or a password that holds a line break or a NUL character.';
  throw new WherryError('invalidName', { message });
}

/** What a server does to the names that it is sent. */
export interface NameHabits {
  /** It reads the byte 0xFF as the start of a Telnet command, unless that is doubled. */
  readonly readsTelnet: boolean;
  /** It turns control characters, and spaces at the ends of a new name, into `_`, and so acts on another file. */
  readonly altersNames: boolean;
  /** It turns bytes that are not UTF-8 into U+FFFD. */
  readonly altersBytes: boolean;
}

function wouldBeAltered(verb: string, argument: string): boolean {
  const isNew = ['STOR', 'APPE', 'MKD', 'RNTO'].includes(verb);
  return verb !== 'PASS' && (/[^ -~\x80-\uffff]/.test(argument) || (isNew && /(^|\/) [^/]*$| $/.test(argument)));
}

/** The one way from a command to bytes. */
export function encodeCommand({ verb, argument }: Command, charset: NameCharset, habits: NameHabits): Uint8Array {
  if (argument !== undefined) checkArgument(argument);
  if (habits.altersNames && wouldBeAltered(verb, argument ?? '')) {
    const message = 'This server would change a control character, or a space at either end of the name, into “_”.';
    throw new WherryError('invalidName', { message });
  }
  if (habits.altersBytes && hasRawBytes(argument ?? '')) {
    throw new WherryError('invalidName', { message: 'This server would change a name that is not valid UTF-8.' });
  }
  const line = argument === undefined ? `${verb}\r\n` : `${verb} ${argument}\r\n`;
  if (!/[^\r\n -~]/.test(line)) return Buffer.from(line, 'latin1');
  let bytes: Uint8Array;
  try {
    bytes = charset.encode(line);
  } catch (thrown) {
    // The charset's error quotes the text.
    if (verb !== 'PASS') throw thrown;
    throw new WherryError('loginIncorrect', { message: 'The site’s charset cannot write this password.' });
  }
  return habits.readsTelnet
    ? Uint8Array.from([...bytes].flatMap((byte) => (byte === 0xff ? [byte, byte] : byte)))
    : bytes;
}

export function describeCommand({ verb, argument }: Command): string {
  return argument === undefined ? verb : `${verb} ${verb === 'PASS' ? '********' : argument}`;
}

const ignore = (): void => undefined;

/** A command on its way, and its replies. */
export class Exchange {
  readonly command: Command;
  readonly bytes: Uint8Array;
  /** The final reply. It rejects if the connection is lost first. */
  readonly reply: Promise<Reply>;
  resolve: (reply: Reply) => void = ignore;
  reject: (error: WherryError) => void = ignore;
  onStart: () => void = ignore;
  /** What was still unanswered when it was sent. */
  sentBehind: 'commands' | 'transfers' | null = null;
  /** Another command was sent before this one's final reply. */
  isFollowed = false;
  /** A 1xx reply has come. */
  isStarted = false;
  /** Its data connection is at work, and has a time-out of its own. */
  isFlowing = false;

  constructor(command: Command, bytes: Uint8Array) {
    this.command = command;
    this.bytes = bytes;
    this.reply = new Promise((resolve, reject) => {
      this.resolve = resolve;
      this.reject = reject;
    });
    // Whoever sent a batch stops waiting at its first failure.
    this.reply.catch(ignore);
  }
}
