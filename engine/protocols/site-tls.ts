import { readFile } from 'node:fs/promises';
import { WherryError } from '../../shared/errors.ts';
import type { TlsOptions } from '../net/tls.ts';
import type { Site } from './site.ts';

/** TLS as the site's settings have it. A certificate that does not verify is left to the user's trust. */
export async function siteTlsOptions(site: Site, host: string, port: number, signal: AbortSignal): Promise<TlsOptions> {
  const { ca, maxTlsVersion } = site.options;
  return {
    signal,
    servername: host,
    ca: ca ? await readAuthorities(ca) : null,
    maxVersion: maxTlsVersion,
    async verify({ problem, ...certificate }) {
      if (problem) await site.verifyPeer({ kind: 'certificate', host, port, problem, ...certificate }, signal);
    },
  };
}

function readAuthorities(file: string): Promise<string> {
  return readFile(file, 'utf8').catch((cause) => {
    throw new WherryError('invalidArgument', { message: `The certificate file “${file}” cannot be read.`, cause });
  });
}
