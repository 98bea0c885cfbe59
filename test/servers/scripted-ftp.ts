import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { connect, type Socket } from 'node:net';
import { posix } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { createSecureContext, TLSSocket } from 'node:tls';
import { type Certificate, makeCertificate } from '../support/certificate.ts';
import { type LoopbackServer, startLoopback } from './loopback.ts';

/** Answers one command. `usual` does what a well-behaved server would. */
export type Handler = (session: FtpSession, argument: string, usual: () => Promise<void>) => unknown;

export interface FtpScript {
  /** By absolute path. Paths and commands are Latin-1 strings, so each character is one byte. */
  files?: Record<string, string | Buffer>;
  /** Besides those that hold a file. */
  folders?: string[];
  features?: string[];
  /** A string is the whole reply. `greeting` stands for the server's first words. */
  on?: Record<string, Handler | string>;
  /** What becomes of a command that arrives early. By default it waits its turn. */
  early?: 'lostInBatch' | 'lostInTransfer' | 'refusedInTransfer' | 'runInTransfer';
  /** Explicit TLS, with data connections that must resume a session, each ticket being good once. */
  tls?: boolean;
}

export interface ScriptedFtp extends LoopbackServer {
  url: string;
  caFile: string | undefined;
  files: Map<string, Buffer>;
  folders: Set<string>;
  /** Every command that was answered, from all connections. */
  commands: string[];
}

interface World extends Pick<ScriptedFtp, 'files' | 'folders' | 'commands'> {
  script: FtpScript;
  tls: TicketOffice | null;
}

/** Node gives no new ticket on resuming, so each handshake is a full one, under a new key whose name opens its tickets. */
class TicketOffice {
  readonly #certificate: Certificate;
  readonly #keyNames: Buffer[] = [];
  readonly #used = new Set<string>();

  constructor(certificate: Certificate) {
    this.#certificate = certificate;
  }

  secure(socket: Socket): TLSSocket {
    const { cert, key } = this.#certificate;
    const ticketKeys = randomBytes(48);
    this.#keyNames.push(ticketKeys.subarray(0, 16));
    const secure = new TLSSocket(socket, {
      isServer: true,
      secureContext: createSecureContext({ cert, key, ticketKeys }),
    });
    return secure.on('error', () => secure.destroy());
  }

  /** Whether a client's hello holds one of our tickets, for the first time. */
  redeem(hello: Buffer): boolean {
    const at = Math.max(...this.#keyNames.map((name) => hello.indexOf(name)));
    const ticket = hello.toString('hex', at, at + 32);
    return at >= 0 && !this.#used.has(ticket) && !!this.#used.add(ticket);
  }
}

const TRANSFERS = ['RETR', 'STOR', 'APPE', 'LIST', 'NLST', 'MLSD'];

export class FtpSession {
  control: Socket;
  folder = '/';
  offset = 0;
  readonly #world: World;
  readonly #ports: LoopbackServer[] = [];
  #nextData: () => Promise<Socket> = () => Promise.reject(new Error('No data port was asked for.'));
  #renaming: string | null = null;
  #unread = '';
  #queue: Promise<unknown>;
  #transfers = 0;

  constructor(control: Socket, world: World) {
    this.control = control.setNoDelay(true).on('data', this.#read);
    this.#world = world;
    this.#queue = this.#run('greeting', '');
  }

  reply(text: string): void {
    if (this.control.writable) this.control.write(`${text}\r\n`, 'latin1');
  }

  resolve(argument: string): string {
    return posix.resolve(this.folder, argument);
  }

  /** Opens a passive port. */
  async listen(): Promise<number> {
    const { promise, resolve } = Promise.withResolvers<Socket>();
    const port = await startLoopback(resolve, { allowHalfOpen: true });
    this.#ports.push(port);
    this.#nextData = () => promise;
    return port.port;
  }

  /** The data connection of the transfer at hand. */
  async data(): Promise<Socket> {
    const socket = await this.#nextData();
    const { tls } = this.#world;
    if (!tls) return socket;
    await once(socket, 'readable');
    const hello: Buffer = socket.read();
    socket.unshift(hello);
    if (!tls.redeem(hello)) {
      socket.destroy();
      throw new Error('522 SSL connection failed: session reuse required');
    }
    const secure = tls.secure(socket);
    await once(secure, 'secure');
    return secure;
  }

  /** A whole download or listing. */
  async send(content: string | Buffer, opening = '150 Here it comes', closing = '226 Done'): Promise<void> {
    this.reply(opening);
    const data = await this.data();
    await new Promise((resolve) => {
      data.on('close', resolve).resume();
      data.end(typeof content === 'string' ? Buffer.from(content, 'latin1') : content);
    });
    this.reply(closing);
  }

  async close(): Promise<void> {
    await Promise.all(this.#ports.map((port) => port.stop()));
  }

  readonly #read = (bytes: Buffer): void => {
    const { early } = this.#world.script;
    const lines = (this.#unread + bytes.toString('latin1')).split('\r\n');
    this.#unread = lines.pop() ?? '';
    for (const line of early === 'lostInBatch' ? lines.slice(0, 1) : lines) {
      const [, verb = '', argument = ''] = /^(\S*) ?(.*)$/s.exec(line) ?? [];
      const isEarly = this.#transfers > 0;
      if (isEarly && early === 'lostInTransfer') continue;
      if (isEarly && early === 'refusedInTransfer') this.reply('450 A transfer is in progress');
      else if (isEarly && early === 'runInTransfer') void this.#run(verb, argument);
      else {
        const step = TRANSFERS.includes(verb) ? 1 : 0;
        this.#transfers += step;
        this.#queue = this.#queue.then(async () => {
          await this.#run(verb, argument);
          this.#transfers -= step;
        });
      }
    }
  };

  async #run(verb: string, argument: string): Promise<void> {
    const handler = this.#world.script.on?.[verb];
    if (verb !== 'greeting') this.#world.commands.push(argument ? `${verb} ${argument}` : verb);
    const usual = async (): Promise<void> => {
      const reply = await this.#answer(verb, argument);
      if (reply) this.reply(reply);
    };
    try {
      if (typeof handler === 'string') this.reply(handler);
      else await (handler ? handler(this, argument, usual) : usual());
    } catch (error) {
      const { message } = error as Error;
      this.reply(/^\d{3} /.test(message) ? message : `426 ${message}`);
    }
  }

  async #answer(verb: string, argument: string): Promise<string | undefined> {
    const { files, folders, script, tls } = this.#world;
    const path = this.resolve(argument);
    const file = files.get(path);
    switch (verb) {
      case 'greeting':
        return '220 Ready';
      case 'AUTH':
        if (!tls) return '502 No TLS here';
        this.reply('234 Go ahead');
        this.control = tls.secure(this.control.off('data', this.#read)).on('data', this.#read);
        return;
      case 'USER':
        return '331 Password?';
      case 'PASS':
        return '230 Welcome';
      case 'TYPE':
      case 'PBSZ':
      case 'PROT':
      case 'NOOP':
        return '200 Fine';
      case 'FEAT':
        return ['211-Features', ...(script.features ?? ['SIZE', 'MDTM']).map((one) => ` ${one}`), '211 End'].join(
          '\r\n',
        );
      case 'PWD':
        return `257 "${this.folder}"`;
      case 'CWD':
        if (!folders.has(path)) return '550 Failed';
        this.folder = path;
        return '250 Fine';
      case 'EPSV':
        return `229 Passive (|||${await this.listen()}|)`;
      case 'PORT': {
        const [high = 0, low = 0] = argument.split(',').slice(4).map(Number);
        this.#nextData = async () => connect(high * 256 + low, '127.0.0.1').on('error', () => undefined);
        return '200 Fine';
      }
      case 'SIZE':
        return file ? `213 ${file.length}` : '550 Failed';
      case 'MDTM':
        return file ? '213 20200102030405' : '550 Failed';
      case 'REST':
        this.offset = Number(argument);
        return `350 Restarting at ${argument}`;
      case 'RETR': {
        const { offset } = this;
        this.offset = 0;
        return file ? void (await this.send(file.subarray(offset))) : '550 Failed';
      }
      case 'STOR':
      case 'APPE': {
        if (!folders.has(posix.dirname(path))) return '553 Failed';
        this.reply('150 Send it');
        const bytes = await buffer(await this.data());
        files.set(path, verb === 'APPE' && file ? Buffer.concat([file, bytes]) : bytes);
        return '226 Stored';
      }
      case 'LIST':
      case 'NLST':
        return void (await this.send(this.#listing(verb, argument)));
      case 'MKD':
        if (file || folders.has(path)) return '550 Failed';
        folders.add(path);
        return '257 Made';
      case 'DELE':
        return files.delete(path) ? '250 Deleted' : '550 Failed';
      case 'RMD':
        return this.#children(path).length === 0 && folders.delete(path) ? '250 Removed' : '550 Failed';
      case 'RNFR':
        this.#renaming = file ? path : null;
        return file ? '350 To what?' : '550 Failed';
      case 'RNTO':
        if (this.#renaming === null) return '503 RNFR first';
        files.set(path, files.get(this.#renaming) ?? Buffer.alloc(0)).delete(this.#renaming);
        this.#renaming = null;
        return '250 Renamed';
      default:
        return '500 Unknown command';
    }
  }

  #children(folder: string): string[] {
    const { files, folders } = this.#world;
    return [...folders, ...files.keys()].filter((path) => path !== '/' && posix.dirname(path) === folder);
  }

  /** Dotfiles show only with -a. */
  #listing(verb: string, argument: string): string {
    const { files } = this.#world;
    const path = argument === '-a' ? this.folder : this.resolve(argument);
    const shown = (files.has(path) ? [path] : this.#children(path)).filter((one) => argument || !one.includes('/.'));
    const details = (one: string): string =>
      `${files.has(one) ? '-' : 'd'}rwxr-xr-x 1 ftp ftp ${files.get(one)?.length ?? 0} Jan 02  2020 `;
    return shown.map((one) => `${verb === 'LIST' ? details(one) : ''}${posix.basename(one)}\r\n`).join('');
  }
}

/** An FTP server in this process, with its files in memory, for the faults that no real one can be set to have. */
export async function startScriptedFtp(script: FtpScript = {}): Promise<ScriptedFtp> {
  const files = new Map(Object.entries(script.files ?? {}).map(([path, content]) => [path, Buffer.from(content)]));
  const folders = new Set(['/', ...(script.folders ?? []), ...[...files.keys()].map(posix.dirname)]);
  const certificate = script.tls ? makeCertificate() : undefined;
  const tls = certificate ? new TicketOffice(certificate) : null;
  const world: World = { files, folders, commands: [], script, tls };
  const sessions: FtpSession[] = [];
  const server = await startLoopback((control) => sessions.push(new FtpSession(control, world)));
  return {
    ...server,
    files,
    folders,
    commands: world.commands,
    url: `${tls ? 'ftpes' : 'ftp'}://user:secret@127.0.0.1:${server.port}/`,
    caFile: certificate?.caFile,
    async stop() {
      await Promise.all([server.stop(), ...sessions.map((session) => session.close())]);
    },
  };
}
