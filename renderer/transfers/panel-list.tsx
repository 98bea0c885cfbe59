import { useVirtualizer } from '@tanstack/react-virtual';
import { type HTMLAttributes, type ReactNode, useCallback, useLayoutEffect, useRef } from 'react';

interface PanelListProps<Row> {
  readonly label: string;
  readonly rows: readonly Row[];
  /** Of most rows. Each is measured. */
  readonly rowHeight: number;
  /** Shown in place of the list while there are no rows. */
  readonly empty: string;
  /** Keeps the last row in view as rows are added, unless the user has scrolled away from it. */
  readonly followsEnd?: boolean;
  /** A row to scroll to whenever this changes. */
  readonly revealed?: number | string;
  /** A row that has grown. It is brought to the top, so that what it holds is in view. */
  readonly expanded?: number | string;
  readonly rowProps?: (row: Row, index: number) => HTMLAttributes<HTMLLIElement> & { 'data-state'?: string };
  readonly children: (row: Row, index: number) => ReactNode;
}

/** A list in the bottom panel. Only the rows in view exist. */
export function PanelList<Row extends { readonly id: number | string }>(props: PanelListProps<Row>): ReactNode {
  const { label, rows, rowHeight, empty, followsEnd = false, revealed, expanded, rowProps, children } = props;
  const scroller = useRef<HTMLDivElement>(null);
  const isAtEnd = useRef(true);
  const lastTop = useRef(0);
  const virtualizer = useVirtualizer({
    count: rows.length,
    getScrollElement: () => scroller.current,
    estimateSize: () => rowHeight,
    getItemKey: useCallback((index: number) => rows[index]?.id ?? index, [rows]),
    overscan: 6,
  });
  const height = virtualizer.getTotalSize();

  useLayoutEffect(() => {
    if (followsEnd && isAtEnd.current && rows.length > 0) scroller.current?.scrollTo({ top: height });
  }, [followsEnd, rows, height]);

  // Not on `rows`: those that change must not scroll the list.
  useLayoutEffect(() => {
    const index = rows.findIndex(({ id }) => id === revealed);
    if (index >= 0) virtualizer.scrollToIndex(index);
  }, [revealed]);

  // A new row grows as its progress comes in. Not on `rows` either.
  useLayoutEffect(() => {
    const isLast = revealed !== undefined && rows.at(-1)?.id === revealed;
    if (isLast && isAtEnd.current && expanded === undefined) scroller.current?.scrollTo({ top: height });
  }, [height]);

  useLayoutEffect(() => {
    const index = rows.findIndex(({ id }) => id === expanded);
    if (index < 0) return;
    // By the next frame its new height is part of the list's.
    const frame = requestAnimationFrame(() => virtualizer.scrollToIndex(index, { align: 'start' }));
    return () => cancelAnimationFrame(frame);
  }, [expanded]);

  return (
    <div
      ref={scroller}
      className="panel-list"
      // biome-ignore lint/a11y/noNoninteractiveTabindex: the keyboard must be able to scroll it
      tabIndex={0}
      onScroll={({ currentTarget: { scrollTop, scrollHeight, clientHeight } }) => {
        if (scrollHeight - scrollTop - clientHeight < rowHeight) isAtEnd.current = true;
        else if (scrollTop < lastTop.current) isAtEnd.current = false;
        lastTop.current = scrollTop;
      }}
    >
      {rows.length === 0 ? (
        <p className="panel-empty">{empty}</p>
      ) : (
        <ul aria-label={label} style={{ height }}>
          {virtualizer.getVirtualItems().map(({ index, key, start }) => (
            <li
              {...rowProps?.(rows[index] as Row, index)}
              key={key}
              ref={virtualizer.measureElement}
              data-index={index}
              aria-posinset={index + 1}
              aria-setsize={rows.length}
              style={{ top: start }}
            >
              {children(rows[index] as Row, index)}
            </li>
          ))}
        </ul>
      )}
    </div>
  );
}
