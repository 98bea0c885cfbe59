import { type ErrorData, toWherryError } from '../../shared/errors.ts';
import { listen } from '../bridge.ts';

/** Waits for work that streams its results, and gives its failure. The end is an event, since an answer can overtake those. */
export function endOf(ticket: number, request: Promise<void>): Promise<ErrorData | null> {
  return new Promise((resolve) => {
    const end = (error: ErrorData | null): void => {
      stop();
      resolve(error);
    };
    const stop = listen('sync.ended', (ended) => ended.ticket === ticket && end(ended.error));
    request.catch((thrown) => end(toWherryError(thrown).toJSON()));
  });
}
