import { describe, it } from 'vitest';

/** Fetches or installs what a suite needs, and throws an error that says what to do when it cannot. */
export type Need = () => unknown;

/** Like `describe`. Where a need cannot be met, the suite is reported as skipped with the reason, and under CI fails. */
export function describeWith(needs: Need | Need[], name: string, suite: () => void): void {
  try {
    for (const need of [needs].flat()) need();
  } catch (error) {
    const reason = error instanceof Error ? error.message : String(error);
    describe(name, () => {
      it('has what it needs to run', (context) => {
        if (process.env.CI) throw error;
        console.warn(`Skipped "${name}": ${reason}`);
        context.skip(reason);
      });
    });
    return;
  }
  describe(name, suite);
}
