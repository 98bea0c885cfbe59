import { generateKeyPairSync } from 'node:crypto';
import type { Duplex } from 'node:stream';
import ssh2, { type AuthContext } from 'ssh2';
import { encodePacket, type Field, PacketReader, REPLIES, REQUESTS } from '../../engine/protocols/sftp/packets.ts';
import { type LoopbackServer, startLoopback } from './loopback.ts';

export interface ScriptedRequest {
  readonly name: string;
  /** The first field: a path or a handle. A handle here is the path that was opened. */
  readonly path: string;
  /** For READ and WRITE. */
  readonly position: number;
  readonly length: number;
  readonly stream: Duplex;
  reply(type: number, ...fields: Field[]): void;
  status(code: number, words?: string): void;
  /** Answers as a plain server would. A READ gives at most `most` bytes. */
  serve(most?: number): void;
}

export interface ScriptedSftpOptions {
  /** By absolute path. */
  files?: Record<string, Buffer>;
  respond?(request: ScriptedRequest): unknown;
  /** By default anybody is let in. */
  authenticate?(context: AuthContext): unknown;
}

export interface ScriptedSftp extends LoopbackServer {
  url: string;
  files: Record<string, Buffer>;
}

const hostKey = generateKeyPairSync('ec', { namedCurve: 'P-256' }).privateKey.export({ type: 'sec1', format: 'pem' });

export function fileFields(size: number, mode: number = 0o100644): Field[] {
  return [5, BigInt(size), mode];
}

function parseRequest(packet: Buffer, stream: Duplex, files: Record<string, Buffer>): ScriptedRequest {
  const name = Object.entries(REQUESTS).find(([, type]) => type === packet[4])?.[0] ?? '';
  const reader = new PacketReader(packet.subarray(5));
  const id = reader.uint32();
  const path = name === 'INIT' ? '' : reader.bytes().toString();
  const position = name === 'READ' || name === 'WRITE' ? reader.uint64() : 0;
  const data = name === 'WRITE' ? reader.bytes() : Buffer.alloc(0);
  const length = name === 'READ' ? reader.uint32() : data.length;
  const reply: ScriptedRequest['reply'] = (type, ...fields) => void stream.write(encodePacket(type, id, fields));
  const status = (code: number, words = ''): void => reply(REPLIES.STATUS, code, Buffer.from(words), Buffer.alloc(0));
  const serve = (most = length): void => {
    if (name === 'OPEN' && reader.uint32() & 16) files[path] = Buffer.alloc(0);
    const file = files[path];
    if (name === 'WRITE' && file) {
      files[path] = Buffer.concat([file], Math.max(file.length, position + length));
      files[path].set(data, position);
    }
    if (name === 'INIT') reply(REPLIES.VERSION);
    else if (name === 'OPENDIR' || (name === 'OPEN' && file)) reply(REPLIES.HANDLE, Buffer.from(path));
    else if (name === 'READDIR') status(1);
    else if (!file) status(2, 'No such file');
    else if (/^[LF]?STAT$/.test(name)) reply(REPLIES.ATTRS, ...fileFields(file.length));
    else if (name !== 'READ') status(name === 'READLINK' ? 4 : 0);
    else if (position >= file.length) status(1);
    else reply(REPLIES.DATA, file.subarray(position, position + Math.min(length, most)));
  };
  return { name, path, position, length, stream, reply, status, serve };
}

/** An SFTP server in this process, with no extensions, whose every answer a test can replace. */
export async function startScriptedSftp(options: ScriptedSftpOptions = {}): Promise<ScriptedSftp> {
  const { files = {}, respond = (request) => request.serve(), authenticate = (context) => context.accept() } = options;
  const speak = (stream: Duplex): void => {
    let input = Buffer.alloc(0);
    stream.on('data', (bytes: Buffer) => {
      input = Buffer.concat([input, bytes]);
      while (input.length >= 4 && input.length >= 4 + input.readUInt32BE()) {
        const packet = input.subarray(0, 4 + input.readUInt32BE());
        input = input.subarray(packet.length);
        respond(parseRequest(packet, stream, files));
      }
    });
  };
  const ssh = new ssh2.Server({ hostKeys: [hostKey] }, (client) => {
    client.on('error', () => client.end()).on('authentication', authenticate);
    client.on('session', (accept) => accept().on('subsystem', (start) => speak(start())));
  });
  const server = await startLoopback((socket) => ssh.injectSocket(socket.setNoDelay()));
  return { ...server, files, url: `sftp://user@127.0.0.1:${server.port}/` };
}
