import { WherryError } from '../../../shared/errors.ts';

/** Set well above real use. docs/http.md lists them. */
export const MAX_REDIRECTS = 20;
export const MAX_HEADER_SIZE = 256 * 1024;
export const MAX_PAGE_SIZE = 256 * 1024 * 1024;
export const MAX_PAGE_DEPTH = 4096;
export const MAX_XML_SIZE = 512 * 1024 * 1024;
export const MAX_XML_DEPTH = 64;
/** One tag, comment or entry, which a parser has to hold whole. */
export const MAX_ITEM_SIZE = 4 * 1024 * 1024;

export function tooLarge(what: string, limit: number): WherryError {
  const message = `${what} is larger than ${limit / 1024 / 1024} MiB, the most that Wherry reads.`;
  return new WherryError('limitExceeded', { message });
}

export function tooDeep(what: string, limit: number): WherryError {
  const message = `The server’s ${what} nests more than ${limit} levels deep, the most that Wherry reads.`;
  return new WherryError('limitExceeded', { message });
}
