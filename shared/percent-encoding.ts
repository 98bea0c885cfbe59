import { bytesToName, nameToBytes } from './names.ts';

export function escapeBytes(bytes: Uint8Array): string {
  let escaped = '';
  for (const byte of bytes) escaped += `%${byte.toString(16).toUpperCase().padStart(2, '0')}`;
  return escaped;
}

function escapeText(text: string): string {
  return escapeBytes(nameToBytes(text));
}

/** Escapes all but RFC 3986's unreserved characters. */
export function encodeComponent(text: string): string {
  return text.replace(/[^\w.~-]+/g, escapeText);
}

/** Escapes what a path cannot hold as it is. */
export function encodePath(path: string): string {
  return path.replace(/[^\w.~/!$&'()*+,;=:@-]+/g, escapeText);
}

/** Escapes what a query or a reference cannot hold, and keeps the escapes that it has. */
export function encodeLoosely(text: string): string {
  return text.replace(/[^!-~]+|[#"<>]/g, escapeText);
}

/** Decodes once. A `%` that starts no escape stays, as people mean it to. */
export function decodeComponent(text: string): string {
  if (!text.includes('%')) return text;
  return text.replace(/(?:%[0-9a-f]{2})+/gi, (run) =>
    bytesToName(Uint8Array.from(run.slice(1).split('%'), (hex) => Number.parseInt(hex, 16))),
  );
}
