/** The viewer draws text in blocks, so that the page lays out only those in view. */
const LINES_PER_BLOCK = 100;
const BYTES_PER_LINE = 16;

export function textBlocks(text: string): string[] {
  const lines = text.split(/\r\n?|\n/);
  if (lines.at(-1) === '') lines.pop();
  return Array.from({ length: Math.ceil(lines.length / LINES_PER_BLOCK) }, (_, block) => {
    return `${lines.slice(block * LINES_PER_BLOCK, (block + 1) * LINES_PER_BLOCK).join('\n')}\n`;
  });
}

const PAIRS: readonly string[] = Array.from({ length: 256 }, (_, byte) => byte.toString(16).padStart(2, '0'));

/** Offset, bytes and ASCII, as `hexdump -C` lays them out. */
export function hexDump(bytes: Uint8Array): string {
  let dump = '';
  for (let offset = 0; offset < bytes.length; offset += BYTES_PER_LINE) {
    let pairs = '';
    let letters = '';
    for (const byte of bytes.subarray(offset, offset + BYTES_PER_LINE)) {
      pairs += letters.length === BYTES_PER_LINE / 2 ? `  ${PAIRS[byte]}` : ` ${PAIRS[byte]}`;
      letters += byte >= 0x20 && byte < 0x7f ? String.fromCharCode(byte) : '.';
    }
    dump += `${offset.toString(16).padStart(8, '0')} ${pairs.padEnd(3 * BYTES_PER_LINE + 1)}  ${letters}\n`;
  }
  return dump;
}
