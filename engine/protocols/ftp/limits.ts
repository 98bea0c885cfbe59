/** In bytes, set well above real use. docs/ftp.md lists them. */
export const MAX_REPLY_SIZE = 1024 * 1024;
export const MAX_LISTING_LINE = 32 * 1024;
export const MAX_LISTING_SIZE = 512 * 1024 * 1024;
