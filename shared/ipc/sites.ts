export const siteRequests = {};

export type SiteEvents = Record<never, never>;
