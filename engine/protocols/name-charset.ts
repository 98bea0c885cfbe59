import { WherryError } from '../../shared/errors.ts';
import { bytesToName, hasRawBytes, nameToBytes, rawName } from '../../shared/names.ts';

/** Converts names between a server's bytes and strings, so that whatever was decoded encodes to the same bytes. */
export interface NameCharset {
  decode(bytes: Uint8Array): string;
  /** Throws `invalidName` for a character that the charset lacks. */
  encode(name: string): Uint8Array;
}

export const UTF8_NAMES: NameCharset = { decode: bytesToName, encode: nameToBytes };

export async function loadNameCharset(charset: string | null): Promise<NameCharset> {
  if (charset === null || /^utf-?8$/i.test(charset)) return UTF8_NAMES;
  const { default: iconv } = await import('iconv-lite');
  const message = `“${charset}” is not a charset for names. Try one such as latin1, cp1251, gbk or shift_jis.`;
  if (!iconv.encodingExists(charset) || iconv.encode('a/', charset).length !== 2) {
    throw new WherryError('invalidArgument', { message });
  }
  const encodeText = (text: string): Uint8Array => {
    const bytes = iconv.encode(text, charset);
    if (iconv.decode(bytes, charset) === text) return bytes;
    throw new WherryError('invalidName', { message: `The site’s charset, ${charset}, cannot write “${text}”.` });
  };
  return {
    decode(bytes) {
      const text = iconv.decode(bytes, charset);
      return !text.includes('\ufffd') && iconv.encode(text, charset).equals(bytes) ? text : rawName(bytes);
    },
    encode(name) {
      if (!hasRawBytes(name)) return encodeText(name);
      return Buffer.concat([...name].map((part) => (hasRawBytes(part) ? nameToBytes(part) : encodeText(part))));
    },
  };
}
