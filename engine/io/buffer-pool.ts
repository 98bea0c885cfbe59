export const POOLED_SIZE = 1024 * 1024;

/** Enough for eight transfers at full speed; any more are left to the garbage collector. */
const MOST_SPARE = 24;
const spare: Buffer[] = [];

/** A buffer of POOLED_SIZE bytes, which still holds whatever its last user left in it. */
export function takeBuffer(): Buffer {
  return spare.pop() ?? Buffer.allocUnsafeSlow(POOLED_SIZE);
}

/** Only for a buffer that no read or write can still touch. When in doubt, drop it instead. */
export function returnBuffer(buffer: Buffer): void {
  if (buffer.length === POOLED_SIZE && spare.length < MOST_SPARE && !spare.includes(buffer)) spare.push(buffer);
}
