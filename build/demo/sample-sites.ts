import { once } from 'node:events';
import type { AddressInfo, Server, Socket } from 'node:net';
import { join } from 'node:path';
import { createFtpServer } from './ftp-server.ts';
import { createHttpServer } from './http-server.ts';
import { writeMirror, writeStudio } from './sample-files.ts';

export interface SampleSite {
  url: string;
  root: string;
  stop(): void;
}

async function serve(scheme: string, root: string, server: Server): Promise<SampleSite> {
  const sockets = new Set<Socket>();
  server.on('connection', (socket) => {
    sockets.add(socket);
    socket.on('close', () => sockets.delete(socket));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return {
    url: `${scheme}://127.0.0.1:${(server.address() as AddressInfo).port}/`,
    root,
    stop(): void {
      server.close();
      for (const socket of sockets) socket.destroy();
    },
  };
}

/** Fills `folder` with sample files, and serves them on loopback. Both sites are writable. */
export async function startSampleSites(folder: string): Promise<{ ftp: SampleSite; http: SampleSite }> {
  const studio = join(folder, 'studio');
  const mirror = join(folder, 'mirror');
  writeStudio(studio);
  writeMirror(mirror);
  return {
    ftp: await serve('ftp', studio, createFtpServer(studio)),
    http: await serve('http', mirror, createHttpServer(mirror)),
  };
}
