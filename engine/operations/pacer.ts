import { setImmediate as nextTurn } from 'node:timers/promises';

const SLICE = 8;

export interface Pacer {
  isDue(): boolean;
  rest(): Promise<void>;
}

/** For long loops without I/O: `if (pace.isDue()) await pace.rest()` lets the event loop turn every few milliseconds. */
export function pacer(): Pacer {
  let due = performance.now() + SLICE;
  let resting: Promise<void> | null = null;
  return {
    isDue: () => performance.now() >= due,
    rest() {
      // Loops that share a pacer share its slice too.
      resting ??= nextTurn().then(() => {
        resting = null;
        due = performance.now() + SLICE;
      });
      return resting;
    },
  };
}
