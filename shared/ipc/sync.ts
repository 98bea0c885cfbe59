export const syncRequests = {};

export type SyncEvents = Record<never, never>;
