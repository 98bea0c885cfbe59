import { toWherryError, WherryError } from '../../shared/errors.ts';
import { startTimer } from '../io/idle-timer.ts';

export interface WaitOptions {
  readonly signal?: AbortSignal | undefined;
  /** Milliseconds. Absent or 0 means no limit. */
  readonly timeout?: number | undefined;
}

export function abortError({ reason }: AbortSignal): WherryError {
  if (reason instanceof WherryError) return reason;
  const isTimeout = reason instanceof Error && reason.name === 'TimeoutError';
  return new WherryError(isTimeout ? 'timeout' : 'stopped', { cause: reason });
}

/** Calls `giveUp` when the signal aborts or the time is up, unless the returned function is called first. */
export function watchDeadline({ signal, timeout }: WaitOptions, giveUp: (error: WherryError) => void): () => void {
  const onAbort = (): void => signal && giveUp(abortError(signal));
  const timer = startTimer(timeout || undefined, () => giveUp(new WherryError('timeout')));
  if (signal?.aborted) onAbort();
  else signal?.addEventListener('abort', onAbort, { once: true });
  return () => {
    clearTimeout(timer);
    signal?.removeEventListener('abort', onAbort);
  };
}

/** A system error on a connection. Some of its codes would read as a file's, and a code unknown to us is still a loss. */
export function toNetworkError(thrown: unknown): WherryError {
  const error = toWherryError(thrown);
  if (thrown instanceof WherryError || error.code !== 'failed') return error;
  return new WherryError('connectionLost', { detail: error.detail, cause: thrown });
}
