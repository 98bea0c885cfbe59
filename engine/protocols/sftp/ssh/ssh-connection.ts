import type { Duplex } from 'node:stream';
import type { Client, ClientChannel } from 'ssh2';
import { WherryError } from '../../../../shared/errors.ts';
import { watchDeadline } from '../../../net/deadline.ts';
import { dial } from '../../../net/dial.ts';
import type { Site } from '../../site.ts';
import type { Login } from '../../site-login.ts';
import { loadSshConfig, type SshConfig } from './config-file.ts';
import { LostWhileAsking, shakeHands, toSshError } from './handshake.ts';
import { type HostAddress, type HostSettings, settingsFor } from './host-settings.ts';
import { loadKnownKeys } from './known-hosts.ts';
import { FinalRefusal, type LoginContext, SshMemory } from './login-context.ts';
import { decryptsIntoNewMemory, freePacket } from './packet-memory.ts';
import { SocketStream } from './socket-stream.ts';
import { localUser } from './user-files.ts';

export interface SshOptions {
  readonly site: Site;
  readonly signal: AbortSignal;
  readonly log: LoginContext['log'];
  readonly onHostFound: () => void;
}

/** What ssh2 has but does not publish. Without it, downloads are only slower. */
interface ClientInternals {
  readonly _protocol?: { channelWindowAdjust?(channel: number, bytes: number): void };
}

const MOST_JUMPS = 8;
/** ssh2 lets a server send 2 MiB ahead, which is 40 MB/s at 50 ms. Downloads limit how far ahead they ask instead. */
const EXTRA_WINDOW = 8 * 1024 * 1024;

/** The hosts from the nearest to the one named. Only the first jump host may have a way of its own, as in OpenSSH. */
function routeTo(config: SshConfig, address: HostAddress, depth = 0): HostSettings[] {
  const settings = settingsFor(config, address);
  const [first, ...others] = settings.jumps;
  if (settings.proxyCommand !== null) {
    const message = `The SSH configuration reaches ${address.host} by a ProxyCommand, which Wherry does not run. Use ProxyJump or the proxy setting.`;
    throw new WherryError('unsupported', { message });
  }
  if (depth + settings.jumps.length > MOST_JUMPS) {
    const message = `The way to ${address.host} has more than ${MOST_JUMPS} jump hosts. Look for a loop of ProxyJump lines.`;
    throw new WherryError('limitExceeded', { message });
  }
  const before = first ? routeTo(config, first, depth + settings.jumps.length) : [];
  return [...before, ...others.map((jump) => settingsFor(config, jump)), settings];
}

/** A logged-in SSH connection with its SFTP channel, through any proxy and jump hosts. */
export class SshConnection {
  user = '';
  readonly #options: SshOptions;
  readonly #clients: Client[] = [];
  readonly #lossListeners = new Set<(error: WherryError) => void>();
  #socket: SocketStream | null = null;
  #countedIn: SshMemory | null = null;

  private constructor(options: SshOptions) {
    this.#options = options;
  }

  static async open(options: SshOptions): Promise<{ connection: SshConnection; channel: Duplex }> {
    const { site, signal } = options;
    const { needsPerson, openConnections } = site.shared(SshMemory);
    if (needsPerson && openConnections > 0) {
      throw new WherryError('tooManyConnections', { message: 'Another connection would ask for another code.' });
    }
    const config = await loadSshConfig();
    const attempt = async (login: Login): Promise<{ connection: SshConnection; channel: Duplex }> => {
      const connection = new SshConnection(options);
      try {
        return { connection, channel: await connection.#establish(config, login) };
      } catch (thrown) {
        connection.close();
        // Wrapped, it passes `site.login` without a prompt for a password.
        throw thrown instanceof FinalRefusal ? new Error(thrown.message, { cause: thrown }) : thrown;
      }
    };
    const attemptPatiently = (login: Login): ReturnType<typeof attempt> =>
      attempt(login).catch((thrown: unknown) =>
        thrown instanceof LostWhileAsking ? attempt(login) : Promise.reject(thrown),
      );
    try {
      return await site.login(attemptPatiently, signal, settingsFor(config, site.url).user ?? '');
    } catch (thrown) {
      throw thrown instanceof Error && thrown.cause instanceof FinalRefusal ? thrown.cause : thrown;
    }
  }

  onLost(listener: (error: WherryError) => void): void {
    this.#lossListeners.add(listener);
  }

  /** For a piece from the channel that nothing will read again. */
  discard(piece: Buffer): void {
    const client = this.#clients.at(-1);
    if (client && decryptsIntoNewMemory(client)) freePacket(piece);
  }

  close(): void {
    if (this.#countedIn) this.#countedIn.openConnections--;
    this.#countedIn = null;
    this.#lossListeners.clear();
    for (const client of this.#clients.splice(0).reverse()) client.end();
    this.#socket?.destroy();
  }

  async #establish(config: SshConfig, login: Login): Promise<Duplex> {
    const { site, signal, log } = this.#options;
    const route = routeTo(config, { host: site.url.host, port: site.url.port, user: login.user });
    for (const [index, settings] of route.entries()) {
      const isJump = index < route.length - 1;
      const knownKeys = await loadKnownKeys(settings, site.options.knownHosts);
      const user = settings.user ?? localUser();
      log('status', `Connecting to ${isJump ? 'the jump host ' : ''}${settings.host}:${settings.port}`);
      const stream = index === 0 ? await this.#dial(settings) : await this.#jump(settings);
      const hop = { site, settings, user, password: isJump ? null : login.password, isJump, knownKeys, log };
      const client = await shakeHands(stream, hop, signal);
      client.on('error', (error) => this.#lose(toSshError(error)));
      client.on('close', () => this.#lose(new WherryError('connectionLost')));
      this.#clients.push(client);
      this.user = user;
    }
    const message = 'The login worked, but the server does not offer SFTP.';
    const channel = await this.#openChannel(
      (client, done) => client.subsys('sftp', done),
      (detail) => new WherryError('unsupported', { message, detail }),
    );
    // What the server prints there would otherwise fill up, and stall the channel.
    channel.stderr.on('data', (text: Buffer) => log('error', text.toString().trimEnd()));
    this.#countedIn = site.shared(SshMemory);
    this.#countedIn.openConnections++;
    return channel;
  }

  async #dial({ host, port }: HostSettings): Promise<Duplex> {
    const { site, signal, onHostFound } = this.#options;
    const { proxy, timeout } = site.options;
    const socket = await dial({ host, port, protocol: 'sftp', proxy, signal, timeout: timeout * 1000, onHostFound });
    this.#socket = new SocketStream(socket);
    return this.#socket;
  }

  #jump({ host, port }: HostSettings): Promise<Duplex> {
    const message = `The jump host did not connect to ${host}:${port}.`;
    return this.#openChannel(
      (client, done) => client.forwardOut('127.0.0.1', 0, host, port, done),
      (detail) => new WherryError('proxyFailed', { message, detail, retryable: /refused|timed out/i.test(detail) }),
    );
  }

  #openChannel(
    request: (client: Client, done: (error: Error | undefined, channel: ClientChannel) => void) => void,
    refusal: (detail: string) => WherryError,
  ): Promise<ClientChannel> {
    const { site, signal } = this.#options;
    const client = this.#clients.at(-1) as Client;
    let unwatch = (): void => {};
    return new Promise<ClientChannel>((resolve, reject) => {
      unwatch = watchDeadline({ signal, timeout: site.options.timeout * 1000 }, reject);
      this.onLost(reject);
      request(client, (error, channel) => {
        if (error) return reject(refusal(error.message));
        // ssh2 gives back what is used of the window, so credit that it does not know of stays for good.
        const { id } = channel.outgoing as { id: number };
        (client as ClientInternals)._protocol?.channelWindowAdjust?.(id, EXTRA_WINDOW);
        resolve(channel);
      });
    }).finally(() => unwatch());
  }

  #lose(error: WherryError): void {
    for (const listener of [...this.#lossListeners]) listener(error);
  }
}
