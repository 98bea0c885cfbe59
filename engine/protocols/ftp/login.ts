import { hasCode, WherryError } from '../../../shared/errors.ts';
import { dial } from '../../net/dial.ts';
import type { Socket } from '../../net/socket.ts';
import type { TlsOptions } from '../../net/tls.ts';
import { loadNameCharset } from '../name-charset.ts';
import type { Site } from '../site.ts';
import type { Login } from '../site-login.ts';
import { siteTlsOptions } from '../site-tls.ts';
import { type Command, checkArgument } from './command.ts';
import { Connection } from './connection.ts';
import { Control, type ControlOptions } from './control.ts';
import { KnownServer } from './known-server.ts';
import { Pipelining } from './pipelining.ts';
import { replyError } from './refusal.ts';
import { isSuccess, type Reply } from './reply.ts';

export interface LoginHooks extends Pick<ControlOptions, 'log' | 'onEnd'> {
  readonly onHostFound: () => void;
}

const CROWDED = /too many|maximum|connection limit|users \(the|no more (connections|users)|already (connected|logged)/i;
const WANTS_TLS = /\b(tls|ssl)\b|encrypt|cleartext/i;

export function openConnection(site: Site, hooks: LoginHooks, signal: AbortSignal): Promise<Connection> {
  const pipelining = site.shared(Pipelining);
  return site.login(async (login) => {
    pipelining.isAllowed = site.options.pipelining;
    const { level } = pipelining;
    try {
      return await connect(site, login, hooks, signal);
    } catch (thrown) {
      const hasFallenBack = level !== 'none' && pipelining.level === 'none';
      if (!hasFallenBack || !hasCode(thrown, 'connectionLost')) throw thrown;
      return connect(site, login, hooks, signal);
    }
  }, signal);
}

async function connect(site: Site, login: Login, hooks: LoginHooks, signal: AbortSignal): Promise<Connection> {
  const { options, url } = site;
  const { protocol, host } = url;
  const port = url.port ?? (protocol === 'ftps' ? 990 : 21);
  const timeout = options.timeout * 1000;
  checkArgument(login.user + (login.password ?? ''));
  const charset = await loadNameCharset(options.charset);
  const socket = await dial({ host, port, protocol, proxy: options.proxy, timeout, signal, ...hooks });
  const abort = (): void => socket.closeNow();
  signal.addEventListener('abort', abort);
  try {
    let tls = protocol === 'ftps' ? await secure(site, socket, signal) : null;
    const control = new Control(socket, { ...hooks, charset, timeout, pipelining: site.shared(Pipelining) });
    const greeting = await control.greeting.catch((thrown) => {
      if (tls || !hasCode(thrown, 'timeout')) throw thrown;
      const message = 'The server sent no greeting in time. If it expects TLS from the start, use ftps://.';
      throw new WherryError('timeout', { message });
    });
    if (!isSuccess(greeting)) throw turnedAway(greeting);
    recognise(site, control, greeting);
    if (protocol === 'ftpes' || (protocol === 'ftp' && options.ftpTryTls)) {
      // A server that has encrypted once may not go back on it: the refusal could be an eavesdropper's.
      const isRequired = protocol === 'ftpes' || site.status.encrypted === true;
      if (await askForTls(control, isRequired)) tls = await secure(site, socket, signal);
    }
    site.report({ encrypted: tls !== null });
    await logIn(site, control, login);
    const home = await setUp(site, control, tls !== null);
    control.isReady = true;
    return new Connection({ site, control, charset, home, tls });
  } catch (thrown) {
    socket.closeNow();
    throw thrown;
  } finally {
    signal.removeEventListener('abort', abort);
  }
}

/** A greeting only saves finding out: a server that hides its name is found out by trial. */
function recognise(site: Site, control: Control, { text }: Reply): void {
  if (/ProFTPD|Pure-FTPd|pyftpdlib|FileZilla|Microsoft FTP/i.test(text)) site.shared(Pipelining).limitTo('commands');
  if (/ProFTPD|Pure-FTPd/i.test(text)) site.shared(KnownServer).showsLinks = true;
  control.habits = {
    readsTelnet: /ProFTPD/i.test(text),
    altersNames: /Pure-FTPd/i.test(text),
    altersBytes: /pyftpdlib/i.test(text),
  };
}

async function askForTls(control: Control, isRequired: boolean): Promise<boolean> {
  const reply = await control.ask('AUTH', 'TLS');
  if (reply.code === 421) throw turnedAway(reply);
  if (reply.code >= 400 && !isRequired) return false;
  if (reply.code !== 234) {
    const message = 'The server does not offer encryption. Use ftp:// only if the password may travel in the clear.';
    throw replyError('tlsFailed', reply, { message });
  }
  if (control.isInReply || control.error) {
    throw new WherryError('tlsFailed', { message: 'The server sent plain data where encryption should begin.' });
  }
  return true;
}

/** Gives the options for data connections, which must show the same certificate. */
async function secure(site: Site, socket: Socket, signal: AbortSignal): Promise<TlsOptions> {
  const options = await siteTlsOptions(site, socket.peerName, socket.peerPort, signal);
  await socket.startTls(options);
  const { ca, maxVersion, servername } = options;
  return { ca, maxVersion, servername, pin: socket.tls?.certificate.fingerprint };
}

async function logIn(site: Site, control: Control, login: Login): Promise<void> {
  const user = login.user || 'anonymous';
  const password = login.password ?? (/^(anonymous|ftp)$/i.test(user) ? 'anonymous@' : null);
  let reply = await control.ask('USER', user);
  if (reply.code === 331) {
    if (password === null) throw new WherryError('loginIncorrect', { message: `The user ${user} needs a password.` });
    reply = await control.ask('PASS', password);
  }
  if (isSuccess(reply)) return site.report({ user });
  if (reply.code === 332) {
    throw replyError('unsupported', reply, { message: 'The server asks for an account, which Wherry cannot give.' });
  }
  if (!control.socket.tls && WANTS_TLS.test(reply.text)) {
    site.report({ upgrade: 'ftpes' });
    const message = 'The server accepts only encrypted connections. Start the address with ftpes://.';
    throw replyError('tlsFailed', reply, { message });
  }
  const isWrongLogin = reply.code === 430 || (reply.code >= 501 && !CROWDED.test(reply.text));
  if (!isWrongLogin) throw turnedAway(reply);
  const message = login.user ? undefined : 'The server allows no anonymous login. Give a user name and password.';
  throw replyError('loginIncorrect', reply, { message });
}

function turnedAway(reply: Reply): WherryError {
  if (reply.code === 421 || CROWDED.test(reply.text)) return replyError('tooManyConnections', reply);
  if (reply.code >= 400 && reply.code < 500) return replyError('serverBusy', reply);
  return replyError('failed', reply, { message: 'The server turned the connection away.' });
}

/** Gives the login folder. The batch also tries, at no risk, whether the server keeps commands that come together. */
async function setUp(site: Site, control: Control, isEncrypted: boolean): Promise<string> {
  const server = site.shared(KnownServer);
  const commands: Command[] = [{ verb: 'TYPE', argument: 'I' }];
  if (isEncrypted) commands.push({ verb: 'PBSZ', argument: '0' }, { verb: 'PROT', argument: 'P' });
  if (!server.features) commands.push({ verb: 'FEAT' });
  if (/^utf-?8$/i.test(site.options.charset ?? 'utf8')) commands.push({ verb: 'OPTS', argument: 'UTF8 ON' });
  commands.push({ verb: 'PWD' });
  const replies = await control.askAll(commands);
  const replyTo = (verb: string): Reply | undefined => replies[commands.findIndex((sent) => sent.verb === verb)];

  const [features, protection, type] = [replyTo('FEAT'), replyTo('PROT'), replyTo('TYPE')];
  if (features) server.learnFeatures(features);
  const { factsToAskFor } = server;
  if (factsToAskFor) await control.ask('OPTS', `MLST ${factsToAskFor}`);
  if (protection && !isSuccess(protection)) {
    throw replyError('tlsFailed', protection, { message: 'The server would send files without encryption.' });
  }
  if (type && !isSuccess(type)) {
    throw replyError('unsupported', type, { message: 'The server refuses binary mode, so files could be altered.' });
  }
  site.report({ upgrade: !isEncrypted && /TLS|SSL/.test(server.features?.get('AUTH') ?? '') ? 'ftpes' : null });
  const [, quoted, bare] = /^257[^"]*"((?:[^"]|"")*)"|^257 (\/\S*)/.exec(replyTo('PWD')?.text ?? '') ?? [];
  return quoted?.replaceAll('""', '"') || bare || '/';
}
