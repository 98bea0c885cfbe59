import { describeError, type ErrorCode, type ErrorData } from '../shared/errors.ts';
import { displayName, hasRawBytes, nameToBytes } from '../shared/names.ts';
import { Url } from '../shared/url.ts';

/** Control characters, and those that reorder or break a line. */
const UNSAFE = /[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu;
const ITEMS_PER_WRITE = 4096;

function hex(character: string, digits: number): string {
  return character.charCodeAt(0).toString(16).padStart(digits, '0');
}

/** Makes a server's or a user's text safe to show on a terminal. */
export function escapeControls(text: string): string {
  return displayName(text).replace(UNSAFE, (found) =>
    found < '\u0100' ? `\\x${hex(found, 2)}` : `\\u${hex(found, 4)}`,
  );
}

export function jsonLine(value: unknown): string {
  return JSON.stringify(value).replace(UNSAFE, (found) => `\\u${hex(found, 4)}`);
}

// Each write reports its own failure.
process.stdout.on('error', () => {});
// A transfer goes on when nobody reads its messages.
process.stderr.on('error', () => {});

/** Returns once the bytes have been taken. A reader that has gone, such as `head`, ends the command. */
export function printBytes(bytes: Uint8Array | string): Promise<void> {
  return new Promise((resolve, reject) => {
    process.stdout.write(bytes, (error?: NodeJS.ErrnoException | null) => {
      if (error?.code === 'EPIPE') process.exit(Number(process.exitCode ?? 0));
      return error ? reject(error) : resolve();
    });
  });
}

/** A pipe gets names byte for byte; a terminal gets them escaped. */
export async function printLines(lines: readonly string[]): Promise<void> {
  if (lines.length === 0) return;
  if (process.stdout.isTTY) return printBytes(`${lines.map(escapeControls).join('\n')}\n`);
  const text = `${lines.join('\n')}\n`;
  if (!hasRawBytes(text)) return printBytes(text);
  return printBytes(Buffer.concat(lines.map((line) => nameToBytes(`${line}\n`))));
}

/** In pieces, so that the lines of a huge listing are never all in memory. */
export async function printEach<Item>(
  items: readonly Item[],
  linesOf: (item: Item) => string | string[],
): Promise<void> {
  for (let at = 0; at < items.length; at += ITEMS_PER_WRITE) {
    await printLines(items.slice(at, at + ITEMS_PER_WRITE).flatMap(linesOf));
  }
}

let status = '';
let isStatusHeld = false;

/** One line on a terminal that is rewritten in place; an empty one removes it. */
export function showStatus(line: string): void {
  if (!process.stderr.isTTY || isStatusHeld || (line === '' && status === '')) return;
  status = [...escapeControls(line)].slice(0, (process.stderr.columns || 80) - 1).join('');
  process.stderr.write(`\r${status}\x1b[K`);
}

/** Keeps the status line away while somebody is being asked. */
export async function withoutStatus<Result>(work: () => Promise<Result>): Promise<Result> {
  showStatus('');
  isStatusHeld = true;
  try {
    return await work();
  } finally {
    isStatusHeld = false;
  }
}

/** A line on standard error. */
export function tell(line: string): void {
  showStatus('');
  process.stderr.write(`${escapeControls(line)}\n`);
}

export function notice(sentence: string): void {
  tell(`wherry: ${sentence}`);
}

/** For a local file the system's words only repeat the sentence and the path, which may be a partial file's. */
function isEcho({ detail, url }: ErrorData): boolean {
  const [, path] = /^E(?:NOENT|EXIST|NOTDIR|ISDIR|NOTEMPTY): [^']*'(.*)'$/s.exec(detail ?? '') ?? [];
  return url !== null && path === new Url(url).displayText;
}

/** Without a terminal nobody is asked, so the first such failure says what to do instead. */
const unsaidAdvice = new Map<ErrorCode, string>([
  [
    'loginIncorrect',
    'Without a terminal, Wherry cannot ask for a password. It reads ~/.netrc and WHERRY_PASSWORD, and uses a saved one for @name/path.',
  ],
  ['untrustedPeer', 'Without a terminal, Wherry cannot ask whether to trust a server. See --ca and --known-hosts.'],
]);

export function canAsk(): boolean {
  return Boolean(process.stderr.isTTY && process.stdin.isTTY);
}

/** Names a failure, and makes the exit status 1. */
export function complain(error: ErrorData, href: string | null = error.url): void {
  const sentence = isEcho(error) ? error.message : describeError(error);
  const place = href ? new Url(href).displayText : '';
  notice(place ? `${place}: ${sentence}` : sentence);
  const advice = unsaidAdvice.get(error.code);
  if (advice && !canAsk()) notice(advice);
  unsaidAdvice.delete(error.code);
  process.exitCode = 1;
}
