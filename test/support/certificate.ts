import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { isIP } from 'node:net';
import { join } from 'node:path';
import { temporaryFolder } from './temporary-folder.ts';

export interface CertificateOptions {
  /** Host names and addresses. By default: localhost, 127.0.0.1 and ::1. */
  names?: string[];
  expired?: boolean;
  /** Signed by itself, so that `ca` equals `cert`. By default a new authority signs it. */
  selfSigned?: boolean;
}

/** `cert`, `key` and `ca` are PEM text, named as `tls.createServer` and `tls.connect` take them. */
export interface Certificate {
  cert: string;
  key: string;
  ca: string;
  certFile: string;
  keyFile: string;
  caFile: string;
}

export function makeCertificate(options: CertificateOptions = {}): Certificate {
  const names = options.names ?? ['localhost', '127.0.0.1', '::1'];
  const folder = temporaryFolder('certificate');
  const openssl = (words: string, ...more: string[]): void => {
    execFileSync('openssl', [...words.split(' '), ...more], { cwd: folder, stdio: 'pipe' });
  };
  const newKey = '-newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes';
  // Only `openssl ca` takes dates in the past in every version of OpenSSL.
  const configuration = [
    '[ca]\ndefault_ca=signing',
    '[signing]\ndatabase=index\nnew_certs_dir=.\nrand_serial=yes\ndefault_md=sha256\npolicy=policy\nx509_extensions=server',
    '[policy]\ncommonName=supplied',
    `[server]\nsubjectAltName=${names.map((name) => `${isIP(name) ? 'IP' : 'DNS'}:${name}`).join(',')}\n`,
  ];
  writeFileSync(join(folder, 'ca.conf'), configuration.join('\n'));
  writeFileSync(join(folder, 'index'), '');
  openssl(`req ${newKey} -keyout key.pem -out request.pem -subj /CN=${names[0]}`);
  if (!options.selfSigned) {
    openssl(`req -x509 ${newKey} -days 30 -keyout ca-key.pem -out ca.pem -subj`, '/CN=Wherry test authority');
  }
  const signer = options.selfSigned ? '-selfsign -keyfile key.pem' : '-cert ca.pem -keyfile ca-key.pem';
  const dates = options.expired ? '-startdate 20200101000000Z -enddate 20200201000000Z' : '-days 30';
  openssl(`ca -batch -notext -config ca.conf ${signer} ${dates} -in request.pem -out cert.pem`);

  const certFile = join(folder, 'cert.pem');
  const keyFile = join(folder, 'key.pem');
  const caFile = options.selfSigned ? certFile : join(folder, 'ca.pem');
  const read = (file: string): string => readFileSync(file, 'utf8');
  return { cert: read(certFile), key: read(keyFile), ca: read(caFile), certFile, keyFile, caFile };
}
