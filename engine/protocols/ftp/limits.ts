/** In bytes, set well above real use. docs/ftp.md lists them. */
export const MAX_REPLY_SIZE = 1024 * 1024;
export const MAX_LISTING_LINE = 32 * 1024;
export const MAX_LISTING_SIZE = 512 * 1024 * 1024;

/** A file up to this size is held in memory until the server confirms it, so that its transfer can be done again. */
export const REPEATABLE_SIZE = 256 * 1024;
