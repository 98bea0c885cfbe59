import { LoaderCircle, TriangleAlert } from 'lucide-react';
import type { ReactNode } from 'react';
import { useSiteStatuses } from '../shell/site-status.ts';

const LABELS = {
  closed: 'Not connected',
  connecting: 'Connecting',
  connected: 'Connected',
  failed: 'Could not connect',
} as const;

/** Each state has its own shape: a ring, a spinner, a dot and a triangle. Null is a site that is not in use. */
export function ConnectionMark({ origin }: { readonly origin: string | null }): ReactNode {
  const state = useSiteStatuses((statuses) => statuses[origin ?? '']?.state ?? 'closed');
  return (
    <span className="connection-mark" data-state={state} role="img" aria-label={LABELS[state]} title={LABELS[state]}>
      {state === 'connecting' && <LoaderCircle className="spinning" size={12} aria-hidden />}
      {state === 'failed' && <TriangleAlert size={13} aria-hidden />}
    </span>
  );
}
