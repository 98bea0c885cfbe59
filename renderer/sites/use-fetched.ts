import { useCallback, useEffect, useState } from 'react';
import type { Secrets } from '../../shared/ipc/sites.ts';
import { call } from '../bridge.ts';
import { showError } from '../shell/notices.ts';

/** What `fetch`, a function that never changes, gives when the component appears; and the way to fetch it again. */
export function useFetched<Value>(fetch: () => Promise<Value>): [value: Value | null, refetch: () => void] {
  const [value, setValue] = useState<Value | null>(null);
  const refetch = useCallback(() => void fetch().then(setValue, showError), [fetch]);
  useEffect(refetch, [refetch]);
  return [value, refetch];
}

const describeSecrets = (): Promise<Secrets> => call('secrets.describe');

/** Fetched late, because asking for the system's key store can make the system ask the user. */
export function useSecrets(): [secrets: Secrets | null, refetch: () => void] {
  return useFetched(describeSecrets);
}
