import type { EventEmitter } from 'node:events';
import type { Socket as NodeSocket } from 'node:net';
import { networkInterfaces } from 'node:os';
import { onTestFinished } from 'vitest';
import { Socket } from '../../../engine/net/index.ts';
import { type LoopbackOptions, startLoopback } from '../../servers/loopback.ts';

export const hasIpv6 = Object.values(networkInterfaces()).some((all) => all?.some(({ address }) => address === '::1'));

/** More than the system's buffers at both ends of a loopback connection hold. */
export const FLOOD = 48 * 1024 * 1024;

export async function stoppedAfterTest<Server extends { stop(): Promise<void> }>(starting: Promise<Server>) {
  const server = await starting;
  onTestFinished(() => server.stop());
  return server;
}

export function serve(onConnection: (peer: NodeSocket) => unknown, options?: LoopbackOptions) {
  return stoppedAfterTest(startLoopback(onConnection, options));
}

export const echo = (peer: NodeSocket) => peer.pipe(peer);

/** One of our sockets, and the Node socket at its other end. */
export async function connectedPair(options?: LoopbackOptions) {
  const { promise, resolve } = Promise.withResolvers<NodeSocket>();
  const { port } = await serve(resolve, options);
  const socket = new Socket();
  onTestFinished(() => socket.closeNow());
  await socket.connectToHost(options?.address ?? '127.0.0.1', port);
  return { socket, peer: await promise, port };
}

/** Unlike Node's `once`, this does not reject on an `error` event. */
export function next(emitter: object, name: string): Promise<unknown> {
  return new Promise((resolve) => (emitter as EventEmitter).once(name, resolve));
}

/** The names of those events, in the order in which they come. */
export function record(emitter: object, ...names: string[]): string[] {
  const heard: string[] = [];
  for (const name of names) (emitter as EventEmitter).on(name, () => heard.push(name));
  return heard;
}

/** Lets the event loop poll for I/O that many times. */
export async function turns(count = 20) {
  for (let turn = 0; turn < count; turn++) await new Promise(setImmediate);
}

export async function readToEnd(socket: Socket): Promise<Buffer> {
  const chunks = [];
  for await (const chunk of socket.chunks()) chunks.push(Buffer.from(chunk));
  return Buffer.concat(chunks);
}
