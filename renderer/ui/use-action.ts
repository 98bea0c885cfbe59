import { useRef, useState } from 'react';
import { describeError, toWherryError } from '../../shared/errors.ts';

export interface Action {
  readonly isBusy: boolean;
  /** The last failure, as a sentence. */
  readonly error: string | null;
  /** Does nothing while the work before it still runs. */
  readonly run: (work: () => Promise<unknown>) => void;
}

/** For a form that shows its own failures. */
export function useAction(): Action {
  const [state, setState] = useState<Omit<Action, 'run'>>({ isBusy: false, error: null });
  const isRunning = useRef(false);
  const run = (work: () => Promise<unknown>): void => {
    if (isRunning.current) return;
    isRunning.current = true;
    setState({ isBusy: true, error: null });
    const end = (error: string | null): void => {
      isRunning.current = false;
      setState({ isBusy: false, error });
    };
    work().then(
      () => end(null),
      (thrown: unknown) => end(describeError(toWherryError(thrown))),
    );
  };
  return { ...state, run };
}
