import type { ReactNode } from 'react';

export function Sidebar(): ReactNode {
  return <nav aria-label="Places and sites" />;
}
