import { useVirtualizer } from '@tanstack/react-virtual';
import { ArrowLeftRight } from 'lucide-react';
import { type KeyboardEvent, type MouseEvent, type ReactNode, useMemo, useRef, useState } from 'react';
import { Button } from '../ui/button.tsx';
import { Checkbox } from '../ui/checkbox.tsx';
import type { EditedPlan } from './edited-plan.ts';
import { PlanRow, planRowId, ROW_HEIGHT } from './plan-row.tsx';
import { PlanTotalsLine } from './plan-totals.tsx';

interface PlanTreeProps {
  readonly edited: EditedPlan;
  readonly onEdit: (edited: EditedPlan) => void;
}

/** A longer plan starts with its folders closed. */
const MOST_OPEN_ROWS = 200;
const PAGE = 10;

export function PlanTree({ edited, onEdit }: PlanTreeProps): ReactNode {
  const { ends } = edited;
  const scroller = useRef<HTMLDivElement>(null);
  const [flipped, setFlipped] = useState<ReadonlySet<number>>(new Set());
  const [cursor, setCursor] = useState(0);
  const isOpen = (index: number): boolean | null =>
    ends[index] === index + 1 ? null : flipped.has(index) !== ends.length <= MOST_OPEN_ROWS;
  const shown = useMemo(() => {
    const indexes: number[] = [];
    for (let index = 0; index < ends.length; index = isOpen(index) ? index + 1 : (ends[index] as number))
      indexes.push(index);
    return indexes;
  }, [ends, flipped]);
  const virtualizer = useVirtualizer({
    count: shown.length,
    getScrollElement: () => scroller.current,
    estimateSize: () => ROW_HEIGHT,
    overscan: 8,
  });
  const rows = virtualizer.getVirtualItems();

  const flip = (index: number): void => {
    const next = new Set(flipped);
    if (!next.delete(index)) next.add(index);
    setFlipped(next);
  };
  const moveTo = (position: number): void => {
    const within = Math.max(0, Math.min(shown.length - 1, position));
    setCursor(shown[within] as number);
    virtualizer.scrollToIndex(within);
  };
  const onKeyDown = (event: KeyboardEvent): void => {
    const at = shown.indexOf(cursor);
    const parent = (): number => shown.findLastIndex((index) => index < cursor && (ends[index] as number) > cursor);
    const keys: Readonly<Record<string, () => unknown>> = {
      ArrowDown: () => moveTo(at + 1),
      ArrowUp: () => moveTo(at - 1),
      PageDown: () => moveTo(at + PAGE),
      PageUp: () => moveTo(at - PAGE),
      Home: () => moveTo(0),
      End: () => moveTo(shown.length),
      ArrowRight: () => (isOpen(cursor) === false ? flip(cursor) : isOpen(cursor) && moveTo(at + 1)),
      ArrowLeft: () => (isOpen(cursor) ? flip(cursor) : parent() >= 0 && moveTo(parent())),
      ' ': () => onEdit(edited.toggled(cursor)),
      r: () => onEdit(edited.reversed(cursor)),
    };
    const act = keys[event.key === 'R' ? 'r' : event.key];
    if (!act || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    act();
  };
  const onClick = ({ target, detail }: MouseEvent): void => {
    const row = (target as Element).closest<HTMLElement>('[data-index]');
    if (!row) return;
    const index = Number(row.dataset.index);
    const part = (target as Element).closest<HTMLElement>('[data-part]')?.dataset.part;
    setCursor(index);
    if (part === 'tick') onEdit(edited.toggled(index));
    else if (part === 'action') onEdit(edited.reversed(index));
    else if (part === 'twisty' || detail === 2) flip(index);
  };
  const all = edited.shareOf(null);

  return (
    <>
      <div className="plan">
        <div className="plan-row plan-header">
          <Checkbox
            isSelected={all.chosen > 0}
            isIndeterminate={all.chosen > 0 && all.chosen < all.offered}
            onChange={() => onEdit(edited.toggled(null))}
          >
            Everything
          </Checkbox>
          <span data-side="left">Left</span>
          <span>Action</span>
          <span>Right</span>
        </div>
        <div
          ref={scroller}
          className="plan-rows"
          role="tree"
          aria-label="Plan"
          aria-description="Space ticks a row, and R reverses it."
          aria-activedescendant={rows.some(({ index }) => shown[index] === cursor) ? planRowId(cursor) : undefined}
          tabIndex={0}
          onKeyDown={onKeyDown}
          onClick={onClick}
        >
          <div style={{ height: virtualizer.getTotalSize() }}>
            {rows.map(({ index: position, start }) => {
              const index = shown[position] as number;
              return (
                <PlanRow
                  key={index}
                  edited={edited}
                  index={index}
                  top={start}
                  isCursor={index === cursor}
                  isOpen={isOpen(index)}
                />
              );
            })}
          </div>
        </div>
      </div>
      <div className="plan-foot">
        <PlanTotalsLine edited={edited} />
        <Button size="small" isDisabled={!edited.canReverse(cursor)} onPress={() => onEdit(edited.reversed(cursor))}>
          <ArrowLeftRight size={13} aria-hidden /> Reverse the row
        </Button>
      </div>
    </>
  );
}
