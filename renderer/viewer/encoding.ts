/** As `TextDecoder` names them, with what people call them. */
export const ENCODINGS: Readonly<Record<string, string>> = {
  'utf-8': 'UTF-8',
  'utf-16le': 'UTF-16 LE',
  'utf-16be': 'UTF-16 BE',
  'windows-1252': 'Western (Windows-1252)',
  'windows-1250': 'Central European (Windows-1250)',
  'iso-8859-2': 'Central European (ISO 8859-2)',
  'windows-1251': 'Cyrillic (Windows-1251)',
  'koi8-r': 'Cyrillic (KOI8-R)',
  'windows-1253': 'Greek (Windows-1253)',
  'windows-1254': 'Turkish (Windows-1254)',
  'windows-1255': 'Hebrew (Windows-1255)',
  'windows-1256': 'Arabic (Windows-1256)',
  gb18030: 'Chinese (GB 18030)',
  big5: 'Chinese (Big5)',
  shift_jis: 'Japanese (Shift JIS)',
  'euc-jp': 'Japanese (EUC-JP)',
  'euc-kr': 'Korean (EUC-KR)',
};

const SAMPLE_SIZE = 16_384;
/** Bell to carriage return, the DOS end of file, and escape. */
const TEXT_CONTROLS: ReadonlySet<number> = new Set([7, 8, 9, 10, 11, 12, 13, 26, 27]);

/** Unless the bytes are the whole file, a character that is cut off at their end is left out. */
export function decodeText(bytes: Uint8Array, encoding: string, isWhole: boolean): string {
  return new TextDecoder(encoding).decode(bytes, { stream: !isWhole });
}

/** The standard name of the encoding that `label` means, if the bytes are valid in it. */
function fitting(label: string, bytes: Uint8Array, isWhole: boolean): string | null {
  try {
    const decoder = new TextDecoder(label, { fatal: true });
    decoder.decode(bytes, { stream: !isWhole });
    return decoder.encoding;
  } catch {
    // An unknown label or an invalid byte: either way it is not this one.
    return null;
  }
}

function looksLikeText(text: string): boolean {
  const controls = [...text].filter((character) => character < ' ' && !TEXT_CONTROLS.has(character.charCodeAt(0)));
  return !text.includes('\0') && controls.length <= text.length / 50;
}

/** Without a byte-order mark, UTF-16 shows by the zero in every ASCII character. */
function unmarkedUtf16(sample: Uint8Array): string | null {
  const zeros = (parity: number): number => sample.filter((byte, at) => byte === 0 && at % 2 === parity).length;
  const [even, odd] = [zeros(0), zeros(1)];
  if (Math.max(even, odd) < sample.length / 20 || Math.min(even, odd) > Math.max(even, odd) / 10) return null;
  const encoding = fitting(odd > even ? 'utf-16le' : 'utf-16be', sample, false);
  return encoding && looksLikeText(decodeText(sample, encoding, false)) ? encoding : null;
}

/** The encoding of a text that starts with these bytes; null where they are not text. */
export async function detectEncoding(bytes: Uint8Array, isWhole: boolean): Promise<string | null> {
  const sample = bytes.subarray(0, SAMPLE_SIZE);
  const start = decodeText(sample, 'windows-1252', false);
  if (start.startsWith('ï»¿')) return 'utf-8';
  if (start.startsWith('ÿþ')) return 'utf-16le';
  if (start.startsWith('þÿ')) return 'utf-16be';
  if (!looksLikeText(start)) return unmarkedUtf16(sample);
  if (fitting('utf-8', bytes, isWhole)) return 'utf-8';

  const declared = /(?:charset|coding)\s*[=:]\s*["']?([\w-]+)/i.exec(start.slice(0, 1024))?.[1];
  const named = declared && !/^utf/i.test(declared) && fitting(declared, bytes, isWhole);
  if (named) return named;

  const lenient = decodeText(bytes, 'utf-8', isWhole);
  const faults = lenient.split('\ufffd').length - 1;
  if ((lenient.match(/[\u0080-\ufffc]/g)?.length ?? 0) > 4 * faults) return 'utf-8';

  // The statistics need the part of the file where it stops being ASCII.
  const from = Math.max(0, bytes.findIndex((byte) => byte > 0x7f) - 1024);
  const { analyse } = await import('chardet');
  for (const { name } of analyse(bytes.subarray(from, from + SAMPLE_SIZE))) {
    const guess = !name.startsWith('UTF') && fitting(name, bytes, isWhole);
    if (guess) return guess;
  }
  return 'windows-1252';
}
