/*
 * Names are bytes, but live in strings. A byte that is not valid UTF-8 becomes the lone surrogate U+DC00 + byte, which
 * no real text holds, so every name goes back to its server exactly as it came.
 */
const RAW_BYTE = /(?<![\ud800-\udbff])[\udc80-\udcff]/;
const RAW_BYTES = new RegExp(RAW_BYTE, 'g');
const decoder = new TextDecoder('utf-8', { ignoreBOM: true });
const encoder = new TextEncoder();

export function hasRawBytes(name: string): boolean {
  return RAW_BYTE.test(name);
}

/** Keeps ASCII and escapes every other byte. */
export function rawName(bytes: Uint8Array): string {
  let name = '';
  for (const byte of bytes) name += String.fromCharCode(byte < 0x80 ? byte : 0xdc00 + byte);
  return name;
}

function sequenceLength(bytes: Uint8Array, at: number): number {
  const first = bytes[at] ?? 0;
  if (first < 0x80) return 1;
  if (first < 0xc2 || first > 0xf4) return 0;
  const length = first < 0xe0 ? 2 : first < 0xf0 ? 3 : 4;
  const second = bytes[at + 1] ?? 0;
  if (second < (first === 0xe0 ? 0xa0 : first === 0xf0 ? 0x90 : 0x80)) return 0;
  if (second > (first === 0xed ? 0x9f : first === 0xf4 ? 0x8f : 0xbf)) return 0;
  for (let index = 2; index < length; index++) if (((bytes[at + index] ?? 0) & 0xc0) !== 0x80) return 0;
  return length;
}

export function bytesToName(bytes: Uint8Array): string {
  const text = decoder.decode(bytes);
  if (!text.includes('\ufffd')) return text;
  let name = '';
  let validFrom = 0;
  for (let at = 0; at < bytes.length; ) {
    const length = sequenceLength(bytes, at);
    if (length === 0) {
      name += decoder.decode(bytes.subarray(validFrom, at)) + rawName(bytes.subarray(at, at + 1));
      validFrom = at + 1;
    }
    at += length || 1;
  }
  return name + decoder.decode(bytes.subarray(validFrom));
}

export function nameToBytes(name: string): Uint8Array {
  if (!hasRawBytes(name)) return encoder.encode(name);
  const bytes: number[] = [];
  for (const character of name) {
    if (hasRawBytes(character)) bytes.push(character.charCodeAt(0) - 0xdc00);
    else bytes.push(...encoder.encode(character));
  }
  return Uint8Array.from(bytes);
}

/** A name for people to read: raw bytes show as Latin-1, the commonest legacy charset. */
export function displayName(name: string): string {
  return name.replace(RAW_BYTES, (raw) => {
    const byte = raw.charCodeAt(0) - 0xdc00;
    return byte < 0xa0 ? '\ufffd' : String.fromCharCode(byte);
  });
}

/** The one guard on listed and typed names: says why `name` is not a single path component, or null if it is. */
export function componentProblem(name: string): string | null {
  if (name === '') return 'A name cannot be empty.';
  if (name === '.' || name === '..') return `“${name}” is not a name.`;
  if (name.includes('/')) return 'A name cannot hold a slash.';
  if (name.includes('\0')) return 'A name cannot hold a NUL character.';
  if (name.includes('\\') && name.split('\\').includes('..')) return 'A name cannot lead out of its folder.';
  return null;
}

/** Says why Windows would refuse or silently alter `name`, or null if it would keep it. */
export function windowsNameProblem(name: string): string | null {
  const forbidden = [...name].find((character) => character < ' ' || '<>:"\\|?*'.includes(character));
  if (forbidden) return `Windows does not allow ${JSON.stringify(forbidden)} in a name.`;
  if (/[. ]$/.test(name)) return 'Windows drops a dot or a space at the end of a name.';
  if (/^(con|prn|aux|nul|com[0-9¹²³]|lpt[0-9¹²³]) *(\.|$)/i.test(name)) return 'Windows keeps this name for a device.';
  return null;
}

/** Equal for names that a file system which ignores case or Unicode composition would take for one. */
export function foldName(name: string): string {
  return name.normalize('NFC').toLowerCase();
}
