import { isIP, type Socket as NodeSocket } from 'node:net';
import type { SecureContext, TLSSocket } from 'node:tls';
import { domainToASCII } from 'node:url';
import { toWherryError, WherryError } from '../../shared/errors.ts';
import { type Certificate, describeCertificate } from './certificate.ts';
import type { WaitOptions } from './deadline.ts';

export type { Certificate };

type TlsModule = typeof import('node:tls') & { getCACertificates?: () => string[] };

/** What resumes a session. A resumed handshake shows no certificate, so the one that was accepted travels with it. */
export interface TlsSession {
  readonly ticket: Buffer;
  readonly host: string;
  readonly certificate: Certificate;
}

export interface TlsOptions extends WaitOptions {
  /** The name or address that the certificate must be for. The socket's `peerName` by default. */
  readonly servername?: string | undefined;
  readonly alpn?: readonly string[] | undefined;
  /** Authorities to trust besides the usual ones, as PEM text. */
  readonly ca?: string | readonly string[] | null | undefined;
  readonly maxVersion?: 'TLSv1.2' | 'TLSv1.3' | undefined;
  readonly session?: TlsSession | null | undefined;
  /** Accepts the certificate with this fingerprint and no other. `verify` is then not asked. */
  readonly pin?: string | undefined;
  /** Sees every certificate before any data passes, and throws to refuse it. No time-out runs meanwhile. */
  readonly verify?: ((certificate: Certificate) => Promise<void> | void) | undefined;
}

export interface TlsInfo {
  readonly certificate: Certificate;
  /** Such as `TLSv1.3`. */
  readonly version: string;
  readonly alpn: string | null;
  readonly isResumed: boolean;
}

const MOST_CONTEXTS = 32;
const contexts = new Map<string, SecureContext>();
let loading: Promise<TlsModule> | undefined;

export function loadTls(): Promise<TlsModule> {
  loading ??= import('node:tls');
  return loading;
}

/** Reading the authorities takes tens of milliseconds, so a context serves every connection with the same settings. */
function contextFor(tls: TlsModule, { ca, maxVersion = 'TLSv1.3' }: TlsOptions): SecureContext {
  const extra = [ca ?? []].flat();
  const key = `${maxVersion}${extra.join('')}`;
  let context = contexts.get(key);
  if (context) return context;
  if (extra.some((text) => !/-----BEGIN [A-Z0-9 ]*CERTIFICATE-----/.test(text))) {
    throw new WherryError('invalidArgument', { message: 'The authority to trust is not a certificate in PEM form.' });
  }
  const authorities = extra.length > 0 ? [...(tls.getCACertificates?.() ?? tls.rootCertificates), ...extra] : undefined;
  context = tls.createSecureContext({ maxVersion, ca: authorities });
  if (contexts.size >= MOST_CONTEXTS) contexts.clear();
  contexts.set(key, context);
  return context;
}

function toTlsError(cause: NodeJS.ErrnoException & { reason?: string }): WherryError {
  // A server that drops the connection in mid-handshake may only be busy.
  const retryable = toWherryError(cause).code === 'connectionLost';
  return new WherryError('tlsFailed', { detail: cause.reason ?? cause.message, retryable, cause });
}

/** The client's side of TLS on one connection. */
export class TlsClient {
  readonly stream: TLSSocket;
  readonly #tls: TlsModule;
  readonly #host: string;
  readonly #options: TlsOptions;
  readonly #offered: TlsSession | null;
  #ticket: Buffer | null = null;
  #info: TlsInfo | null = null;

  constructor(tls: TlsModule, carrier: NodeSocket, host: string, options: TlsOptions, onSession: () => void) {
    this.#tls = tls;
    this.#host = isIP(host) ? host : domainToASCII(host) || host;
    this.#options = options;
    this.#offered = options.session?.host === this.#host ? options.session : null;
    this.stream = tls.connect({
      socket: carrier,
      host: this.#host,
      // An address may not be sent as a server name (RFC 6066).
      servername: isIP(host) ? undefined : this.#host.replace(/\.$/, ''),
      secureContext: contextFor(tls, options),
      ALPNProtocols: options.alpn && [...options.alpn],
      session: this.#offered?.ticket,
      // `accept` judges both the chain and the name, before a byte is read or written.
      rejectUnauthorized: false,
      checkServerIdentity: () => undefined,
    });
    this.stream.on('session', (ticket: Buffer) => {
      this.#ticket = ticket;
      if (this.#info) onSession();
    });
  }

  /** Null until the certificate has been accepted. */
  get info(): TlsInfo | null {
    return this.#info;
  }

  get session(): TlsSession | null {
    if (!this.#info || !this.#ticket) return null;
    return { ticket: this.#ticket, host: this.#host, certificate: this.#info.certificate };
  }

  handshake(): Promise<TlsInfo> {
    return new Promise((resolve, reject) => {
      const onError = (error: Error): void => reject(toTlsError(error));
      this.stream.once('error', onError).once('secureConnect', () => {
        this.stream.off('error', onError);
        const isResumed = this.stream.isSessionReused();
        const certificate = isResumed ? this.#offered?.certificate : this.#readCertificate();
        if (!certificate) return reject(new WherryError('tlsFailed', { message: 'The server showed no certificate.' }));
        const version = this.stream.getProtocol() ?? '';
        // Before TLS 1.3 a resumed session is not announced again, and stays good.
        if (version !== 'TLSv1.3') this.#ticket ??= this.stream.getSession() ?? null;
        resolve({ certificate, version, alpn: this.stream.alpnProtocol || null, isResumed });
      });
    });
  }

  async accept(info: TlsInfo): Promise<void> {
    const { pin, verify } = this.#options;
    const { fingerprint, problem } = info.certificate;
    if (pin !== undefined) {
      if (pin.toUpperCase() !== fingerprint) {
        const message = `The server showed another certificate than the expected one. Its fingerprint is ${fingerprint}.`;
        throw new WherryError('untrustedPeer', { message });
      }
    } else if (verify) {
      await verify(info.certificate);
    } else if (problem) {
      const message = `${problem} Check its fingerprint with the server’s owner: ${fingerprint}.`;
      throw new WherryError('untrustedPeer', { message });
    }
    this.#info = info;
  }

  #readCertificate(): Certificate | null {
    const peer = this.stream.getPeerCertificate();
    if (!peer?.fingerprint256) return null;
    const chainError = this.stream.authorized ? null : String(this.stream.authorizationError);
    const wrongHost = this.#tls.checkServerIdentity(this.#host, peer) ? this.#host : null;
    return describeCertificate(peer, chainError, wrongHost);
  }
}
