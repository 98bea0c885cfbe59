import type { ReactNode } from 'react';

export function BottomPanel(): ReactNode {
  return <section aria-label="Activity" />;
}
