import { domainToASCII } from 'node:url';
import { WherryError } from '../../../shared/errors.ts';
import { escapeBytes } from '../../../shared/percent-encoding.ts';
import type { Url } from '../../../shared/url.ts';

/** Where a request goes. */
export interface Address {
  readonly isSecure: boolean;
  readonly host: string;
  readonly port: number;
  /** Encoded, with the query. */
  readonly path: string;
}

export function siteAddress({ protocol, host, port }: Url): Address {
  const isSecure = protocol === 'https' || protocol === 'davs';
  const asciiHost = /[^ -~]/.test(host) ? domainToASCII(host) || host : host;
  return { isSecure, host: asciiHost, port: port ?? (isSecure ? 443 : 80), path: '/' };
}

export function authorityOf({ isSecure, host, port }: Address): string {
  const name = host.includes(':') ? `[${host.replace(/%.*/, '')}]` : host;
  return port === (isSecure ? 443 : 80) ? name : `${name}:${port}`;
}

export function originOf(address: Address): string {
  return `${address.isSecure ? 'https' : 'http'}://${authorityOf(address)}`;
}

export function withoutQuery(path: string): string {
  return path.replace(/\?.*/s, '');
}

export function endsInSlash({ path }: Address): boolean {
  return withoutQuery(path).endsWith('/');
}

export function asFolder(address: Address): Address {
  return { ...address, path: address.path.replace(/^([^?]*?)\/?(\?|$)/, '$1/$2') };
}

export function asFile(address: Address): Address {
  return { ...address, path: address.path.replace(/^([^?]+)\/(\?|$)/, '$1$2') };
}

/** Follows a Location header, whose characters are bytes. A login in it is dropped. */
export function redirected(from: Address, location: string): Address {
  const escaped = location.replace(/[\x80-\xff]+/g, (run) => escapeBytes(Buffer.from(run, 'latin1')));
  const base = originOf(from) + from.path;
  const url = URL.canParse(escaped, base) ? new URL(escaped, base) : null;
  if (url?.protocol !== 'http:' && url?.protocol !== 'https:') {
    throw new WherryError('badResponse', { message: 'The server redirects to something that is not a web address.' });
  }
  const path = url.pathname + url.search;
  if (url.origin === originOf(from)) return { ...from, path };
  const isSecure = url.protocol === 'https:';
  return {
    isSecure,
    host: url.hostname.replace(/^\[|\]$/g, ''),
    port: Number(url.port || (isSecure ? 443 : 80)),
    path,
  };
}
