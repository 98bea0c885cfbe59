import { createSocket } from 'node:dgram';
import { once } from 'node:events';

const TYPES = { A: 1, CNAME: 5, PTR: 12, MX: 15, TXT: 16, AAAA: 28, SRV: 33 };

/** Each name's records as their wire data, or how the server fails for it. */
export type Zone = Record<string, Partial<Record<keyof typeof TYPES, Buffer[]>> | 'silent' | 'serverFailure'>;

export const shorts = (...values: number[]): Buffer =>
  Buffer.from(values.flatMap((value) => [value >> 8, value & 255]));

export function counted(...texts: string[]): Buffer {
  return Buffer.concat(texts.flatMap((text) => [Buffer.of(Buffer.byteLength(text)), Buffer.from(text)]));
}

export const domain = (name: string): Buffer => counted(...name.split('.'), '');

/** A DNS server on loopback, over UDP. `questions` holds the names that it was asked. */
export async function startNameServer(zone: Zone) {
  const questions: string[] = [];
  const socket = createSocket('udp4', (query, client) => {
    const labels: string[] = [];
    let at = 12;
    for (; query.readUint8(at) > 0; at += query.readUint8(at) + 1) {
      labels.push(query.toString('latin1', at + 1, at + 1 + query.readUint8(at)));
    }
    const name = labels.join('.').toLowerCase();
    const type = query.readUint16BE(at + 1);
    const entry = zone[name];
    questions.push(name);
    if (entry === 'silent') return;
    const byType = typeof entry === 'object' ? Object.entries(entry) : [];
    const records = byType.find(([key]) => TYPES[key as keyof typeof TYPES] === type)?.[1] ?? [];
    const code = entry === undefined ? 3 : entry === 'serverFailure' ? 2 : 0;
    const header = shorts(query.readUint16BE(0), 0x8580 | code, 1, records.length, 0, 0);
    const answers = records.flatMap((data) => [shorts(0xc00c, type, 1, 0, 0, data.length), data]);
    socket.send(Buffer.concat([header, query.subarray(12, at + 5), ...answers]), client.port, client.address);
  });
  await once(socket.bind(0, '127.0.0.1'), 'listening');
  const stop = async (): Promise<void> => void (await once(socket.close(), 'close'));
  return { address: `127.0.0.1:${socket.address().port}`, questions, stop };
}
