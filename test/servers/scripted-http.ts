import { STATUS_CODES } from 'node:http';
import type { Socket } from 'node:net';
import { type LoopbackOptions, type LoopbackServer, startLoopback } from './loopback.ts';

export interface ScriptedRequest {
  method: string;
  /** As it was sent. */
  path: string;
  /** By their names in lower case. */
  headers: Record<string, string | undefined>;
  body: Buffer;
  /** For a script that writes by itself, and answers with null. */
  socket: Socket;
}

export interface Answer {
  status?: number;
  /** Content-Length is added, unless it is given. A null value leaves a header out. */
  headers?: Record<string, string | number | null>;
  body?: string | Uint8Array;
  /** Closes the connection after this answer. */
  close?: boolean;
}

export type Script = (request: ScriptedRequest) => Answer | null | Promise<Answer | null>;

/** What a server makes of requests that arrive together. Each gives the ones that it answers, in its order. */
const PIPELINING = {
  sound: (requests) => requests,
  firstOnly: (requests) => requests.slice(0, 1),
  reversed: (requests) => requests.toReversed(),
  skipsOne: (requests) => (requests.length > 2 ? requests.toSpliced(1, 1) : requests),
  repeatsFirst: (requests) => requests.map(() => requests[0] as ScriptedRequest),
  closes: (requests) => requests.slice(0, 1),
} satisfies Record<string, (requests: ScriptedRequest[]) => ScriptedRequest[]>;

export interface ScriptedHttpOptions extends LoopbackOptions {
  pipelining?: keyof typeof PIPELINING;
}

export interface ScriptedHttp extends LoopbackServer {
  /** Ends in a slash. */
  url: string;
  /** Every request that has arrived, answered or not. */
  requests: ScriptedRequest[];
  /** The most requests that have arrived together. */
  deepestPipeline: number;
}

/** Takes the whole requests off the start of `input`. A body needs a Content-Length. */
function takeRequests(input: Buffer, socket: Socket): { requests: ScriptedRequest[]; rest: Buffer } {
  const requests: ScriptedRequest[] = [];
  let rest = input;
  for (let end = rest.indexOf('\r\n\r\n'); end >= 0; end = rest.indexOf('\r\n\r\n')) {
    const [first = '', ...lines] = rest.toString('latin1', 0, end).split('\r\n');
    const [method = '', path = ''] = first.split(' ');
    const headers = Object.fromEntries(
      lines.map((line) => [line.replace(/:.*/, '').toLowerCase(), line.replace(/^[^:]*: ?/, '')]),
    );
    const next = end + 4 + Number(headers['content-length'] ?? 0);
    if (next > rest.length) break;
    requests.push({ method, path, headers, body: rest.subarray(end + 4, next), socket });
    rest = rest.subarray(next);
  }
  return { requests, rest };
}

function send({ method, socket }: ScriptedRequest, { status = 200, headers, body = '', close }: Answer): void {
  const bytes = Buffer.from(body);
  const lines = Object.entries({ 'content-length': bytes.length, ...headers })
    .filter(([, value]) => value !== null)
    .map(([name, value]) => `${name}: ${value}\r\n`);
  const head = Buffer.from(`HTTP/1.1 ${status} ${STATUS_CODES[status]}\r\n${lines.join('')}\r\n`, 'latin1');
  socket.write(method === 'HEAD' ? head : Buffer.concat([head, bytes]));
  if (close) socket.end();
}

/** An HTTP/1.1 server in this process, which says whatever `script` tells it to, right or wrong. */
export async function startScriptedHttp(script: Script, options: ScriptedHttpOptions = {}): Promise<ScriptedHttp> {
  const { pipelining = 'sound' } = options;
  const loopback = await startLoopback((socket) => {
    let input: Buffer = Buffer.alloc(0);
    let turn = Promise.resolve();
    socket.setNoDelay(true).on('data', (bytes: Buffer) => {
      const { requests, rest } = takeRequests(Buffer.concat([input, bytes]), socket);
      input = rest;
      server.requests.push(...requests);
      server.deepestPipeline = Math.max(server.deepestPipeline, requests.length);
      turn = turn.then(async () => {
        for (const request of PIPELINING[pipelining](requests)) {
          const answer = socket.writable ? await script(request) : null;
          if (answer) send(request, answer);
        }
        if (pipelining === 'closes' && requests.length > 1) socket.end();
      });
    });
  }, options);
  const url = `${options.tls ? 'https' : 'http'}://127.0.0.1:${loopback.port}/`;
  const server: ScriptedHttp = { ...loopback, url, requests: [], deepestPipeline: 0 };
  return server;
}

/** What a sound server answers for a file, or for the range of it that was asked for. */
export function fileAnswer(request: ScriptedRequest, file: string | Uint8Array, more: Answer['headers'] = {}): Answer {
  const bytes = Buffer.from(file);
  const headers = { 'accept-ranges': 'bytes', ...more };
  const [, from, to] = /^bytes=(\d+)-(\d*)$/.exec(request.headers.range ?? '') ?? [];
  if (from === undefined) return { headers, body: bytes };
  const body = bytes.subarray(Number(from), to ? Number(to) + 1 : undefined);
  const range = body.length > 0 ? `${from}-${Number(from) + body.length - 1}` : '*';
  return {
    status: body.length > 0 ? 206 : 416,
    headers: { ...headers, 'content-range': `bytes ${range}/${bytes.length}` },
    body,
  };
}
