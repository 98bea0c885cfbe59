import type { PeerCertificate } from 'node:tls';

export interface Certificate {
  readonly subject: string;
  readonly issuer: string;
  /** Milliseconds since 1970. */
  readonly validFrom: number;
  readonly validTo: number;
  /** SHA-256, as upper-case hex with colons. */
  readonly fingerprint: string;
  /** Why the chain or the host name did not verify, or null if all is well. */
  readonly problem: string | null;
}

const UNKNOWN_ISSUER = 'The certificate comes from an unknown authority.';
const CHAIN_PROBLEMS: Readonly<Record<string, string>> = {
  DEPTH_ZERO_SELF_SIGNED_CERT: 'The certificate is self-signed.',
  SELF_SIGNED_CERT_IN_CHAIN: UNKNOWN_ISSUER,
  UNABLE_TO_GET_ISSUER_CERT: UNKNOWN_ISSUER,
  UNABLE_TO_GET_ISSUER_CERT_LOCALLY: UNKNOWN_ISSUER,
  UNABLE_TO_VERIFY_LEAF_SIGNATURE: UNKNOWN_ISSUER,
  CERT_HAS_EXPIRED: 'The certificate has expired.',
  CERT_NOT_YET_VALID: 'The certificate is not valid yet. Check this computer’s clock.',
  CERT_REVOKED: 'The certificate has been revoked.',
};

function describeName(name: object | undefined): string {
  return Object.entries(name ?? {})
    .flatMap(([key, values]) => [values].flat().map((value) => `${key}=${value}`))
    .join(', ');
}

/** `chainError` is the TLS library's code for a chain that failed, and `wrongHost` a host that is not named. */
export function describeCertificate(
  peer: PeerCertificate,
  chainError: string | null,
  wrongHost: string | null,
): Certificate {
  const names = peer.subjectaltname?.replace(/(DNS|IP Address):/g, '') ?? peer.subject?.CN ?? 'another host';
  const problems = [
    chainError && (CHAIN_PROBLEMS[chainError] ?? `The certificate could not be verified (${chainError}).`),
    wrongHost && `The certificate is for ${names}, not for ${wrongHost}.`,
  ];
  return {
    subject: describeName(peer.subject),
    issuer: describeName(peer.issuer),
    validFrom: Date.parse(peer.valid_from),
    validTo: Date.parse(peer.valid_to),
    fingerprint: peer.fingerprint256,
    problem: problems.filter(Boolean).join(' ') || null,
  };
}
