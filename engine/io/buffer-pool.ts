export const POOLED_SIZE = 1024 * 1024;
/** For a transfer so fast that handing each megabyte to another thread would hold it up. */
export const LARGE_POOLED_SIZE = 4 * POOLED_SIZE;

/** Of each size, enough for eight transfers at full speed; any more are left to the garbage collector. */
const MOST_SPARE_BYTES = 24 * POOLED_SIZE;
/**
 * Large allocations start 16 bytes into a page, and AMD's Zen 3 copies several times slower when the target lies just
 * past the source within their pages, as it then does in every read of a file. This moves a buffer to mid-page.
 */
const SHIFT = 2048 - 16;
const spares = new Map<number, Buffer[]>([
  [POOLED_SIZE, []],
  [LARGE_POOLED_SIZE, []],
]);

/** A buffer that still holds whatever its last user left in it. */
export function takeBuffer(size: number = POOLED_SIZE): Buffer {
  return spares.get(size)?.pop() ?? Buffer.allocUnsafeSlow(SHIFT + size).subarray(SHIFT);
}

/** Only for a buffer that no read or write can still touch. When in doubt, drop it instead. */
export function returnBuffer(buffer: Buffer): void {
  const spare = spares.get(buffer.length);
  if (spare && spare.length * buffer.length < MOST_SPARE_BYTES && !spare.includes(buffer)) spare.push(buffer);
}
