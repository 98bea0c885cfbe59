import { type ErrorCode, WherryError } from '../../../shared/errors.ts';
import type { Exchange } from './exchange.ts';

const CODES = new Map<number, ErrorCode>([
  [401, 'permissionDenied'],
  [403, 'permissionDenied'],
  [404, 'notFound'],
  [405, 'unsupported'],
  [407, 'proxyFailed'],
  [408, 'timeout'],
  [410, 'notFound'],
  [412, 'alreadyExists'],
  [413, 'limitExceeded'],
  [414, 'invalidName'],
  [416, 'rangeRefused'],
  [423, 'permissionDenied'],
  [429, 'serverBusy'],
  [451, 'permissionDenied'],
  [501, 'unsupported'],
  [505, 'unsupported'],
  [507, 'noSpace'],
]);

const MESSAGES = new Map([
  [400, 'The server did not understand the request. Check the address, and whether it needs https.'],
  [413, 'The file is larger than the server accepts.'],
  [423, 'Somebody has locked this on the server. Try again when it is free.'],
  [500, 'The server failed while doing this. Try again, or look in its log.'],
]);

/** Milliseconds to wait. A date is measured from the server's own clock, where it tells that. */
export function parseRetryAfter(header: string | null, date: string | null, now: number): number | null {
  if (header === null) return null;
  if (/^\s*\d{1,9}\s*$/.test(header)) return Number(header) * 1000;
  const wait = (parseHttpDate(header) ?? Number.NaN) - (parseHttpDate(date) ?? now);
  return Number.isNaN(wait) ? null : Math.max(0, wait);
}

/** Of HTTP's three forms one names no zone, and is in UTC like the others. */
export function parseHttpDate(text: string | null | undefined): number | null {
  if (!text || text.length > 64 || !/\d:\d\d:\d\d/.test(text)) return null;
  const time = Date.parse(/(GMT|UTC|Z|[+-]\d\d:?\d\d)\s*$/i.test(text) ? text : `${text.replace(/(?<=\d)T/, ' ')} GMT`);
  return Number.isNaN(time) ? null : time;
}

/** The server's own words: a plain text, the message of an XML error, or a page's first paragraph or title. */
function explanation(response: Exchange, body: string): string {
  if (response.header('content-encoding')) return '';
  const marked = /<(?:\w+:)?(?:message|p)(?:\s[^<>]*)?>([^<]+)/i.exec(body)?.[1];
  const title = /<title>\s*\d{3} ([^<]+)/i.exec(body)?.[1]?.replace(response.statusText, '');
  const text = /^text\/plain/i.test(response.header('content-type') ?? '') ? body : (marked ?? title ?? '');
  return text
    .replace(/[\s\p{Cc}]+/gu, ' ')
    .trim()
    .slice(0, 200);
}

/** Reads the rest of a response that is a failure, and gives the error for it. */
export async function statusError(response: Exchange): Promise<WherryError> {
  const { status, statusLine, request } = response;
  const words = explanation(response, (await response.skip()).toString('utf8', 0, 4096));
  const code = CODES.get(status) ?? (status >= 500 ? 'serverBusy' : status >= 400 ? 'failed' : 'badResponse');
  const isRedirect = status >= 300 && status < 400 && response.header('location') !== null;
  const usual = code === 'unsupported' ? `The server does not allow ${request.method} here.` : MESSAGES.get(status);
  return new WherryError(code, {
    message: isRedirect ? `The server redirects this ${request.method}. Open the address that it leads to.` : usual,
    detail: words ? `${statusLine}: ${words}` : statusLine,
    retryAfter: parseRetryAfter(response.header('retry-after'), response.header('date'), Date.now()),
  });
}
