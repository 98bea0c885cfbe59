/** Servers get mended and replaced, so what one did wrong is forgotten after this long. */
const MEMORY = 30 * 24 * 3_600_000;

/** Today, as a remembered quirk holds it. */
export function quirkDate(): string {
  return new Date().toISOString().slice(0, 10);
}

export function isRecentQuirk(date = ''): boolean {
  return Date.now() - Date.parse(date) < MEMORY;
}
