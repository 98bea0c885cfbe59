import { once } from 'node:events';
import { type AddressInfo, createServer, type Socket } from 'node:net';
import { createServer as createTlsServer, type TlsOptions } from 'node:tls';

export interface LoopbackServer {
  port: number;
  /** The connections that are open now. */
  connections: Set<Socket>;
  stop(): Promise<void>;
}

export interface LoopbackOptions {
  address?: string;
  tls?: TlsOptions;
  allowHalfOpen?: boolean;
}

/** A server in this process, on a free port, that hands each connection to `serve`. */
export async function startLoopback(
  serve: (connection: Socket) => unknown,
  { address = '127.0.0.1', tls, allowHalfOpen = false }: LoopbackOptions = {},
): Promise<LoopbackServer> {
  const connections = new Set<Socket>();
  const take = (connection: Socket): void => void serve(connection.on('error', () => connection.destroy()));
  const server = tls ? createTlsServer({ ...tls, allowHalfOpen }, take) : createServer({ allowHalfOpen }, take);
  server.on('connection', (connection: Socket) => {
    connections.add(connection.on('close', () => connections.delete(connection)));
  });
  await once(server.listen(0, address), 'listening');
  const stop = async (): Promise<void> => {
    for (const connection of connections) connection.destroy();
    if (server.listening) await once(server.close(), 'close');
  };
  return { port: (server.address() as AddressInfo).port, connections, stop };
}
