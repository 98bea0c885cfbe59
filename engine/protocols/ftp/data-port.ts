import { isIPv6 } from 'node:net';
import { hasCode, WherryError } from '../../../shared/errors.ts';
import { dial } from '../../net/dial.ts';
import type { Socket } from '../../net/socket.ts';
import type { Command } from './command.ts';
import type { Connection } from './connection.ts';
import { refusal, replyError } from './refusal.ts';
import { isSuccess, type Reply } from './reply.ts';

export interface Endpoint {
  readonly host: string;
  readonly port: number;
}

/** Where one transfer's data connection will be made. */
export interface DataPort {
  readonly port: number;
  open(signal: AbortSignal): Promise<Socket>;
  close(): void;
}

/** The port, and in a 227 reply the address too. Null if the reply names none. */
export function parsePassiveReply({ code, text }: Reply): { host: string | null; port: number } | null {
  if (code === 229) {
    const port = Number(/\((.)\1[^()]{0,64}?\1(\d{1,5})\1\)/.exec(text)?.[2]);
    return port > 0 && port < 65536 ? { host: null, port } : null;
  }
  const numbers = /\d{1,3}(?:, ?\d{1,3}){5}/.exec(text.slice(4))?.[0].split(',').map(Number) ?? [];
  const [high = 0, low = 0] = numbers.slice(4);
  if (code !== 227 || high + low === 0 || numbers.some((number) => number > 255)) return null;
  return { host: numbers.slice(0, 4).join('.'), port: high * 256 + low };
}

/** Has the server listen. `others` go in the same batch, and their replies come back too. */
export async function askPassive(connection: Connection, others: readonly Command[]): Promise<[Endpoint, Reply[]]> {
  const { control, server, site } = connection;
  const { socket } = control;
  const { ftpTrustPasvAddress } = site.options;
  const peer = socket.proxy ? socket.peerName : socket.peerAddress;
  const verb = (server.lacks.has('EPSV') || ftpTrustPasvAddress) && !isIPv6(peer) ? 'PASV' : 'EPSV';
  let [reply, ...replies] = (await control.askAll([{ verb }, ...others])) as [Reply, ...Reply[]];
  if (reply.code >= 500) {
    reply = await control.ask(verb === 'EPSV' ? 'PASV' : 'EPSV');
    if (reply.code === 227) server.lacks.add('EPSV');
    else server.lacks.delete('EPSV');
  }
  const named = parsePassiveReply(reply);
  if (!named) {
    if (reply.code < 500) throw refusal(reply);
    throw replyError('unsupported', reply, {
      message: 'The server refuses passive mode. Set the site to active mode.',
    });
  }
  // The named address is often a private one, and a hostile server could name any machine that we can reach.
  const host = ftpTrustPasvAddress && named.host && named.host !== '0.0.0.0' ? named.host : peer;
  return [{ host, port: named.port }, replies];
}

/** Tells the server where to connect. */
export function portCommand({ host, port }: Endpoint): Command {
  if (isIPv6(host)) return { verb: 'EPRT', argument: `|2|${host.replace(/%.*/, '')}|${port}|` };
  return { verb: 'PORT', argument: [...host.split('.'), port >> 8, port & 0xff].join(',') };
}

export async function prepareDataPort(
  connection: Connection,
  others: readonly Command[],
): Promise<[DataPort, Reply[]]> {
  const { options, url } = connection.site;
  const timeout = options.timeout * 1000;
  if (options.ftpMode === 'active') return listen(connection, others, timeout);
  const [{ host, port }, replies] = await askPassive(connection, others);
  const { control, server } = connection;
  const proxy = control.socket.proxy ? options.proxy : 'none';
  const open = async (signal: AbortSignal): Promise<Socket> => {
    try {
      const socket = await dial({ host, port, protocol: url.protocol, proxy, timeout, signal });
      server.hasConnectedData = true;
      return socket;
    } catch (cause) {
      if (signal.aborted || hasCode(cause, 'proxyFailed')) throw cause;
      // Some routers open the way only for a port that they have seen in a PASV reply.
      const mayTryPasv = !server.hasConnectedData && !server.lacks.has('EPSV');
      if (mayTryPasv) server.lacks.add('EPSV');
      const message = `The server’s data port ${port} could not be reached. A firewall may be in the way: try active mode.`;
      throw new WherryError(hasCode(cause, 'timeout') && !mayTryPasv ? 'timeout' : 'connectionLost', {
        message,
        cause,
      });
    }
  };
  return [{ port, open, close() {} }, replies];
}

async function listen(
  { control }: Connection,
  others: readonly Command[],
  timeout: number,
): Promise<[DataPort, Reply[]]> {
  const { proxy, address, peerAddress } = control.socket;
  if (proxy) {
    throw new WherryError('unsupported', { message: 'Active mode cannot pass a proxy. Set the site to passive mode.' });
  }
  const listener = new (await import('../../net/server-socket.ts')).ServerSocket();
  try {
    if (control.error) throw control.error;
    await listener.listen({ address });
    const { port } = listener;
    const [reply, ...replies] = await control.askAll([portCommand({ host: address, port }), ...others]);
    if (reply && !isSuccess(reply)) {
      const message = 'The server refuses active mode. Set the site to passive mode.';
      throw replyError('unsupported', reply, { message });
    }
    const open = async (signal: AbortSignal): Promise<Socket> => {
      for (const deadline = Date.now() + timeout; ; ) {
        const socket = await listener.accept({ signal, timeout: timeout && Math.max(1, deadline - Date.now()) });
        socket.idleTimeout = timeout;
        // Anybody can connect to an open port, and would then read or supply the file.
        if (socket.peerAddress === peerAddress) return socket;
        socket.closeNow();
      }
    };
    return [{ port, open, close: () => listener.close() }, replies];
  } catch (thrown) {
    listener.close();
    throw thrown;
  }
}
