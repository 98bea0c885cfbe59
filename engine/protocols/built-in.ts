import { WherryError } from '../../shared/errors.ts';
import type { Url } from '../../shared/url.ts';
import { DavProtocol } from './dav/dav-protocol.ts';
import { FileProtocol } from './file/file-protocol.ts';
import { FtpProtocol } from './ftp/ftp-protocol.ts';
import { HttpProtocol } from './http/http-protocol.ts';
import { NetworkProtocol, type NetworkProtocolFactory } from './network-protocol.ts';
import { SftpProtocol } from './sftp/sftp-protocol.ts';

const REMOTE: Readonly<Record<string, NetworkProtocolFactory>> = {
  ftp: FtpProtocol,
  ftpes: FtpProtocol,
  ftps: FtpProtocol,
  http: HttpProtocol,
  https: HttpProtocol,
  dav: DavProtocol,
  davs: DavProtocol,
  sftp: SftpProtocol,
};

NetworkProtocol.registerNetworkProtocol('file', FileProtocol);
for (const [name, factory] of Object.entries(REMOTE)) NetworkProtocol.registerNetworkProtocol(name, factory);

/** A user's protocol may do without a host, so only ours are checked. */
export function checkHost({ protocol, hasHost }: Url): void {
  if (hasHost || !Object.hasOwn(REMOTE, protocol)) return;
  throw new WherryError('invalidUrl', { message: `The address names no host. Write it as ${protocol}://host/path.` });
}
