/** Limits that hold for every protocol, set well above real use. docs/protocols.md lists them. */
export const MAX_LISTING_ENTRIES = 1_000_000;
export const MAX_FOLDER_DEPTH = 256;
