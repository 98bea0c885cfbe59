import type { ReactNode } from 'react';
import './state-pill.css';

export type Tone = 'idle' | 'active' | 'success' | 'warning' | 'danger';

export function StatePill({ state: [label, tone] }: { readonly state: readonly [string, Tone] }): ReactNode {
  return (
    <span className="tag state-pill" data-tone={tone}>
      {label}
    </span>
  );
}
