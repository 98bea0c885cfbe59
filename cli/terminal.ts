import { describeError, type ErrorData } from '../shared/errors.ts';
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

/** Names a failure, and makes the exit status 1. */
export function complain(error: ErrorData, href: string | null = error.url): void {
  const place = href ? new Url(href).displayText : '';
  notice(place ? `${place}: ${describeError(error)}` : describeError(error));
  process.exitCode = 1;
}
