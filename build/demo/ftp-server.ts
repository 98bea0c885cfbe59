// Just enough FTP for the demo: any login, passive mode only, and the machine-readable listings of RFC 3659.
import { once } from 'node:events';
import * as fs from 'node:fs';
import { type AddressInfo, createServer, type Server, type Socket } from 'node:net';
import { join, posix } from 'node:path';
import { createInterface } from 'node:readline';
import { pipeline } from 'node:stream/promises';
import { getSystemErrorMap } from 'node:util';

const FEATURES = [
  'EPSV',
  'MDTM',
  'MFMT',
  'MLST type*;size*;modify*;UNIX.mode*;',
  'REST STREAM',
  'SIZE',
  'TVFS',
  'UTF8',
];
const DATA_CONNECTION_LIMIT_MS = 15_000;

function timeOf(file: string): string {
  return fs.statSync(file).mtime.toISOString().replace(/\D/g, '').slice(0, 14);
}

function factsOf(file: string): string {
  const facts = fs.statSync(file);
  const kind = facts.isDirectory() ? 'type=dir' : `type=file;size=${facts.size}`;
  return `${kind};modify=${timeOf(file)};UNIX.mode=0${(facts.mode & 0o777).toString(8)};`;
}

class Session {
  readonly #root: string;
  readonly #control: Socket;
  #folder = '/';
  #offset = 0;
  #renameSource = '';
  #passive: { server: Server; socket?: Socket } | undefined;

  constructor(root: string, control: Socket) {
    this.#root = root;
    this.#control = control;
  }

  async serve(): Promise<void> {
    const lines = createInterface({ input: this.#control, crlfDelay: Infinity });
    this.#control.on('close', () => {
      lines.close();
      this.#closePassive();
    });
    this.#reply('220 Welcome to the sample site.');
    for await (const line of lines) {
      const [, verb = '', argument = ''] = /^(\S*) ?(.*)$/s.exec(line) ?? [];
      try {
        this.#reply(await this.#answer(verb.toUpperCase(), argument));
      } catch (error) {
        const { errno = 0, message } = error as NodeJS.ErrnoException;
        this.#reply(`550 ${getSystemErrorMap().get(errno)?.[1] ?? message}`);
      }
      if (verb.toUpperCase() === 'QUIT') this.#control.end();
    }
  }

  #reply(text: string): void {
    if (this.#control.writable) this.#control.write(`${text}\r\n`);
  }

  #local(path: string): string {
    return join(this.#root, join('/', posix.resolve(this.#folder, path)));
  }

  async #answer(verb: string, argument: string): Promise<string> {
    const file = this.#local(argument);
    const [, first = '', rest = ''] = /^(?:CHMOD )?(\d+) (.+)$/is.exec(argument) ?? [];
    switch (verb) {
      case 'USER':
        return '331 Any password will do.';
      case 'PASS':
        return '230 Logged in.';
      case 'SYST':
        return '215 UNIX Type: L8';
      case 'FEAT':
        return ['211-Features:', ...FEATURES.map((feature) => ` ${feature}`), '211 End'].join('\r\n');
      case 'OPTS':
      case 'TYPE':
      case 'NOOP':
        return '200 OK.';
      case 'QUIT':
        return '221 Goodbye.';
      case 'PWD':
        return `257 "${this.#folder.replaceAll('"', '""')}"`;
      case 'CWD':
        fs.opendirSync(file).closeSync();
        this.#folder = posix.resolve(this.#folder, argument);
        return '250 OK.';
      case 'MLST':
        return `250-Facts:\r\n ${factsOf(file)} ${posix.resolve(this.#folder, argument)}\r\n250 End`;
      case 'SIZE':
        return fs.statSync(file).isFile() ? `213 ${fs.statSync(file).size}` : '550 Not a file.';
      case 'MDTM':
        return `213 ${timeOf(file)}`;
      case 'MFMT': {
        const time = new Date(first.replace(/(....)(..)(..)(..)(..)(..)/, '$1-$2-$3T$4:$5:$6Z'));
        fs.utimesSync(this.#local(rest), time, time);
        return `213 Modify=${first}; ${rest}`;
      }
      case 'SITE':
        if (!/^CHMOD /i.test(argument)) return '504 Only SITE CHMOD is known.';
        fs.chmodSync(this.#local(rest), first);
        return '200 OK.';
      case 'MKD':
        fs.mkdirSync(file);
        return '257 Created.';
      case 'RMD':
        fs.rmdirSync(file);
        return '250 Removed.';
      case 'DELE':
        fs.unlinkSync(file);
        return '250 Deleted.';
      case 'RNFR':
        fs.accessSync(file);
        this.#renameSource = file;
        return '350 Send the new name.';
      case 'RNTO':
        fs.renameSync(this.#renameSource, file);
        return '250 Renamed.';
      case 'REST':
        this.#offset = Number(argument);
        return '350 Send the transfer command.';
      case 'ABOR':
        return '225 No transfer is running.';
      case 'EPSV':
        return `229 Entering Extended Passive Mode (|||${await this.#listen()}|)`;
      case 'MLSD': {
        const rows = fs.readdirSync(file).map((name) => `${factsOf(join(file, name))} ${name}\r\n`);
        return this.#transfer((socket) => pipeline(rows, socket));
      }
      case 'RETR':
        if (!fs.statSync(file).isFile()) return '550 Not a file.';
        return this.#transfer((socket, start) => pipeline(fs.createReadStream(file, { start }), socket));
      case 'STOR':
      case 'APPE':
        fs.appendFileSync(file, '');
        return this.#transfer((socket, start) => {
          if (verb === 'STOR') fs.truncateSync(file, start);
          return pipeline(socket, fs.createWriteStream(file, { flags: 'a' }));
        });
      default:
        return '502 The sample site does not know this command.';
    }
  }

  async #listen(): Promise<number> {
    this.#closePassive();
    const passive: { server: Server; socket?: Socket } = {
      server: createServer({ allowHalfOpen: true }, (socket) => {
        passive.socket = socket.on('error', () => socket.destroy());
      }),
    };
    this.#passive = passive;
    await once(passive.server.listen(0, '127.0.0.1').unref(), 'listening');
    return (passive.server.address() as AddressInfo).port;
  }

  #closePassive(): void {
    this.#passive?.server.close();
    this.#passive?.socket?.destroy();
    this.#passive = undefined;
  }

  async #transfer(move: (socket: Socket, start: number) => Promise<void>): Promise<string> {
    const passive = this.#passive;
    const start = this.#offset;
    this.#offset = 0;
    if (!passive) return '425 Send EPSV first.';
    try {
      const signal = AbortSignal.timeout(DATA_CONNECTION_LIMIT_MS);
      const socket: Socket = passive.socket ?? (await once(passive.server, 'connection', { signal }))[0];
      this.#reply('150 Opening the data connection.');
      await move(socket, start);
      return '226 Transfer complete.';
    } catch (error) {
      return `426 The transfer broke off: ${(error as NodeJS.ErrnoException).code}`;
    } finally {
      this.#closePassive();
    }
  }
}

export function createFtpServer(root: string): Server {
  return createServer({ noDelay: true }, (control) => {
    const hangUp = (): void => void control.destroy();
    control.on('error', hangUp);
    new Session(root, control).serve().catch(hangUp);
  });
}
