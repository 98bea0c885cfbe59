import { POOLED_SIZE } from '../io/buffer-pool.ts';
import { checkPort } from './connect.ts';
import type { WaitOptions } from './deadline.ts';
import { type Destination, proxyFor } from './proxy-settings.ts';
import { Socket } from './socket.ts';
import { Tunnel } from './tunnel.ts';

export interface DialOptions extends Destination, WaitOptions {
  readonly onHostFound?: (() => void) | undefined;
}

/** Connects, directly or through a proxy. The socket has `timeout` as its idle time-out, and a read limit of 1 MiB. */
export async function dial(options: DialOptions): Promise<Socket> {
  const { host, port, signal, timeout, onHostFound } = options;
  checkPort(port, 1);
  const proxy = proxyFor(options);
  const socket = proxy ? new Tunnel(proxy, host, port) : new Socket();
  socket.readBufferSize = POOLED_SIZE;
  if (onHostFound) socket.once('hostFound', onHostFound);
  if (socket instanceof Tunnel) await socket.establish({ signal, timeout });
  else await socket.connectToHost(host, port, { signal, timeout });
  socket.idleTimeout = timeout ?? 0;
  return socket;
}
