import type { Session } from '../../engine/operations/session.ts';
import type { Ability, Backend, Place } from './backends.ts';

/** Each case gets a folder of its own. It prepares and checks through the disk, so that no fault can hide another. */
export interface Stage extends Place {
  readonly session: Session;
  readonly backend: Backend;
}

export interface Case {
  readonly name: string;
  readonly needs?: Ability[];
  /** Runs only where this is lacking. */
  readonly lacks?: Ability;
  run(stage: Stage): Promise<void>;
}

/** The code that an operation fails with, or `done`. */
export function outcome(operation: PromiseLike<unknown>): PromiseLike<string> {
  return operation.then(
    () => 'done',
    (error) => error.code,
  );
}
