// Fetches what the suites need, once and in order, so that test workers neither race for apt nor time out waiting.
import { announceFallback, electronRuntime } from '../../build/electron-runtime.ts';
import { apache } from '../servers/apache.ts';
import { nginx } from '../servers/nginx.ts';
import { openSsh } from '../servers/openssh.ts';
import { proftpd } from '../servers/proftpd.ts';
import { pureFtpd } from '../servers/pure-ftpd.ts';
import { pyftpdlib } from '../servers/pyftpdlib.ts';
import { vsftpd } from '../servers/vsftpd.ts';
import { installDisplay } from './display.ts';
import { oldestNode } from './oldest-node.ts';

const electron = (): void => announceFallback(electronRuntime());
const servers = [vsftpd, proftpd, pureFtpd, pyftpdlib, nginx, apache, openSsh];

for (const need of [installDisplay, electron, oldestNode, ...servers]) {
  try {
    need();
  } catch (error) {
    console.error(`Some suites cannot run: ${(error as Error).message}`);
  }
}
