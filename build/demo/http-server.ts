import { createReadStream, createWriteStream, readdirSync, statSync } from 'node:fs';
import { mkdir } from 'node:fs/promises';
import { createServer, type IncomingMessage, type Server, type ServerResponse } from 'node:http';
import { dirname, join } from 'node:path';
import { pipeline } from 'node:stream/promises';

const STATUS_BY_CAUSE: Record<string, number> = { ENOENT: 404, ENOTDIR: 404, EISDIR: 409, EEXIST: 409, EACCES: 403 };

function asText(text: string): string {
  return text.replace(/[&<>"]/g, (character) => `&#${character.charCodeAt(0)};`);
}

/** In nginx's layout. */
function indexPage(path: string, folder: string): string {
  const rows = readdirSync(folder).map((name) => {
    const facts = statSync(join(folder, name));
    const [slash, size] = facts.isDirectory() ? ['/', '-'] : ['', facts.size];
    const [, day, month, year, time = ''] = facts.mtime.toUTCString().split(' ');
    const link = `<a href="${encodeURIComponent(name)}${slash}">${asText(name)}${slash}</a>`;
    return `${link}    ${day}-${month}-${year} ${time.slice(0, 5)}    ${size}\n`;
  });
  const title = `Index of ${asText(path)}`;
  const list = `<pre><a href="../">../</a>\n${rows.join('')}</pre>`;
  return `<html><head><title>${title}</title></head><body><h1>${title}</h1><hr>${list}<hr></body></html>\n`;
}

async function respond(root: string, request: IncomingMessage, response: ServerResponse): Promise<unknown> {
  const { pathname } = new URL(request.url ?? '/', 'http://localhost');
  const path = decodeURIComponent(pathname);
  const file = join(root, join('/', path));
  if (request.method === 'PUT') {
    await mkdir(dirname(file), { recursive: true });
    await pipeline(request, createWriteStream(file));
    return response.writeHead(201).end();
  }
  if (request.method !== 'GET' && request.method !== 'HEAD') {
    return response.writeHead(405, { Allow: 'GET, HEAD, PUT' }).end();
  }
  const facts = statSync(file);
  if (facts.isFile()) {
    response.writeHead(200, { 'Content-Length': facts.size, 'Last-Modified': facts.mtime.toUTCString() });
    return request.method === 'HEAD' ? response.end() : pipeline(createReadStream(file), response);
  }
  if (!path.endsWith('/')) return response.writeHead(301, { Location: `${pathname}/` }).end();
  const page = indexPage(path, file);
  return response.writeHead(200, { 'Content-Type': 'text/html; charset=utf-8' }).end(page);
}

export function createHttpServer(root: string): Server {
  return createServer((request, response) => {
    respond(root, request, response).catch((error: NodeJS.ErrnoException) => {
      if (response.headersSent) response.destroy();
      else response.writeHead(STATUS_BY_CAUSE[error.code ?? ''] ?? 400).end();
    });
  });
}
