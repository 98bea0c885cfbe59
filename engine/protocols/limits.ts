/** Limits that hold for every protocol, set well above real use. docs/protocols.md lists them. */
export const MAX_LISTING_ENTRIES = 1_000_000;
export const MAX_FOLDER_DEPTH = 256;

/**
 * A file up to this size is held whole in memory. So many can share a connection without waiting on each other, its
 * transfer can be done again, and a local disk is asked for it without a second thread.
 */
export const SMALL_FILE_SIZE = 256 * 1024;
