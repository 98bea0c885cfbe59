import { afterAll, beforeAll, vi } from 'vitest';
import { temporaryFolder } from './temporary-folder.ts';

/** For tests that use SFTP in their own process: keeps them from the real user's ~/.ssh and agent. */
export function withoutSshSettings(): void {
  beforeAll(() => {
    vi.stubEnv('HOME', temporaryFolder('home'));
    vi.stubEnv('SSH_AUTH_SOCK', undefined);
  });
  afterAll(() => void vi.unstubAllEnvs());
}
