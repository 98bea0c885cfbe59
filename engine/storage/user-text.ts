import { isUtf8 } from 'node:buffer';
import { WherryError } from '../../shared/errors.ts';

export interface UserText {
  /** Without a byte-order mark, and with line feeds for line ends. */
  readonly text: string;
  /** The file is not Unicode and names no charset, so it was read as Windows-1252. */
  readonly isGuess: boolean;
}

/** These files start with ASCII, so without a mark the zero bytes tell. */
function wideCharset(bytes: Buffer): string | null {
  const start = bytes.subarray(0, 4).toString('hex');
  if (/^(fffe|..00)0000/.test(start)) return 'utf-32le';
  if (/^0000(feff|00..)/.test(start)) return 'utf-32be';
  if (/^(fffe|..00)/.test(start)) return 'utf-16le';
  return /^(feff|00)/.test(start) ? 'utf-16be' : null;
}

function declaredCharset(bytes: Buffer): string | null {
  const name = /^\s*<\?xml[^>]*encoding=["']([\w.:-]+)/.exec(bytes.toString('latin1', 0, 200))?.[1];
  // An editor that saves in another charset leaves the declaration as it was.
  return name === undefined || /^(utf|(us-)?ascii)/i.test(name) ? null : name;
}

export async function checkCharset(charset: string): Promise<void> {
  const { default: iconv } = await import('iconv-lite');
  const message = `“${charset}” is not a charset that Wherry knows. Try one such as cp1252, cp1251 or gbk.`;
  if (!iconv.encodingExists(charset)) throw new WherryError('invalidArgument', { message });
}

async function decode(bytes: Buffer, charset: string): Promise<string> {
  await checkCharset(charset);
  return (await import('iconv-lite')).default.decode(bytes, charset);
}

/** Windows-1252, but for the runs that are UTF-8: one stray byte must not garble the rest of a file. */
async function decodeByGuess(bytes: Buffer): Promise<string> {
  const { default: iconv } = await import('iconv-lite');
  return bytes.toString('latin1').replace(/[\x80-\xff]+/g, (letters) => {
    const run = Buffer.from(letters, 'latin1');
    return isUtf8(run) ? run.toString() : iconv.decode(run, 'windows-1252');
  });
}

/** Reads a file that another program or an editor wrote. `legacyCharset` is for one that is not Unicode. */
export async function decodeUserText(bytes: Buffer, legacyCharset: string | null = null): Promise<UserText> {
  const wide = wideCharset(bytes);
  const isPlain = wide === null && isUtf8(bytes);
  const charset = wide ?? legacyCharset ?? declaredCharset(bytes);
  const text = isPlain ? bytes.toString() : await (charset ? decode(bytes, charset) : decodeByGuess(bytes));
  return {
    // Old Windows programs end a file with Ctrl-Z.
    text: text
      .replaceAll('\ufeff', '')
      .replaceAll('\x1a', '')
      .replace(/\r{0,2}\n|\r/g, '\n'),
    isGuess: !isPlain && charset === null,
  };
}
