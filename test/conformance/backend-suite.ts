import { afterAll, beforeAll } from 'vitest';
import type { Session } from '../../engine/operations/session.ts';
import { type Backend, type RunningBackend, sessionFor } from './backends.ts';

export interface BackendSuite {
  readonly running: RunningBackend;
  readonly session: Session;
}

/** Runs a back end, and a session that trusts it, around the tests of the calling suite. Read the result in a test. */
export function backendSuite(backend: Backend): BackendSuite {
  const suite = {} as { running: RunningBackend; session: Session };
  beforeAll(async () => {
    suite.running = await backend.start();
    suite.session = sessionFor([suite.running]);
  });
  afterAll(async () => {
    await suite.session?.close();
    await suite.running?.stop();
  });
  return suite;
}
