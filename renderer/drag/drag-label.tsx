import { Ban } from 'lucide-react';
import type { ReactNode } from 'react';
import { useDragLabel } from './drag.ts';
import './drag.css';

/** Follows the pointer, and says what a drop would do. */
export function DragLabel(): ReactNode {
  const { label } = useDragLabel();
  if (!label) return null;
  const { x, y, text, state } = label;
  const translate = `min(${x + 14}px, 100vw - 100% - 4px) min(${y + 16}px, 100vh - 100% - 4px)`;
  return (
    <div className="drag-label" role="status" data-state={state} style={{ translate }}>
      {state === 'refused' && <Ban size={13} aria-hidden />}
      <span className="truncated">{text}</span>
    </div>
  );
}
