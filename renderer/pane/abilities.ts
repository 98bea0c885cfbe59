import { create } from 'zustand';
import type { ProtocolOperationType } from '../../shared/snapshots.ts';
import { Url } from '../../shared/url.ts';
import { call } from '../bridge.ts';
import { showError } from '../shell/notices.ts';

/** What each site's protocol can do, by `Url.origin`. */
export const useAbilities = create<Readonly<Record<string, readonly ProtocolOperationType[]>>>(() => ({}));
const asked = new Set<string>();

/** False until the main process has answered, which it does before any row of the site is shown. */
export function supports(url: string | null, ...operations: readonly ProtocolOperationType[]): boolean {
  if (url === null) return false;
  const { origin } = new Url(url);
  if (!asked.has(origin)) {
    asked.add(origin);
    call('pane.operations', url).then((known) => useAbilities.setState({ [origin]: known }), showError);
  }
  const known = useAbilities.getState()[origin];
  return known !== undefined && operations.every((operation) => known.includes(operation));
}
