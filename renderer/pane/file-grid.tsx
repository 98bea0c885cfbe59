import { type CSSProperties, type ReactNode, useLayoutEffect, useMemo, useRef } from 'react';
import { dropTarget } from '../drag/drop-target.ts';
import { shownFolder } from '../files/target.ts';
import { fittingColumns } from './columns.ts';
import { FileRow, rowElementId } from './file-row.tsx';
import { GridHeader } from './grid-header.tsx';
import { placeName } from './places.ts';
import { onRowsKey } from './row-keys.ts';
import { useRowMarker } from './row-marks.ts';
import { onRowsContextMenu, onRowsDoubleClick, onRowsPointerDown } from './row-pointer.ts';
import { cursorIndex } from './selection.ts';
import { panes } from './store.ts';
import type { Row, Tab } from './tab.ts';
import type { Tree } from './tree.ts';
import { ROW_HEIGHT, scrollToRow, useViewport } from './viewport.ts';
import './file-grid.css';

/** Where each tab was scrolled to, for when it is shown again. */
const scrollPlaces = new Map<number, { readonly url: string | null; readonly top: number }>();

export function FileGrid({ tab, tree }: { readonly tab: Tab; readonly tree: Tree }): ReactNode {
  const { id, side, url } = tab;
  const { rows } = tree;
  const grid = useRef<HTMLDivElement>(null);
  const { first, end, width } = useViewport(grid);
  const chosenColumns = panes[side]((state) => state.columns);
  const marker = useRowMarker((state) => state.marker);
  const hasMarks = marker !== null;
  const columns = useMemo(() => fittingColumns(chosenColumns, width, hasMarks), [chosenColumns, width, hasMarks]);
  const cursor = cursorIndex(tab);
  const cursorRow = rows[cursor];

  // Rows that arrive move the cursor too, and must not scroll.
  useLayoutEffect(() => scrollToRow(grid.current as Element, cursor), [tab.cursor, tab.sort, tab.filter]);
  // The cursor matters only as another folder is shown.
  useLayoutEffect(() => {
    const element = grid.current as Element;
    const place = scrollPlaces.get(id);
    element.scrollTop = place?.url === url ? place.top : 0;
    if (place?.url !== url) scrollToRow(element, cursor);
  }, [id, url]);

  const indexes = Array.from({ length: Math.max(0, Math.min(end, rows.length) - first) }, (_, at) => first + at);
  // A screen reader follows the cursor's row, so it stays in the page when it is out of view.
  if (cursorRow && cursor < first) indexes.unshift(cursor);
  if (cursorRow && cursor >= end) indexes.push(cursor);
  const template = ['minmax(0, 1fr)', ...columns.map((column) => `${column.width}px`)].join(' ');

  return (
    <div
      ref={grid}
      className="file-grid"
      role="treegrid"
      tabIndex={0}
      aria-label={tab.results?.title ?? (url === null ? 'Files' : `Files in ${placeName(url)}`)}
      aria-multiselectable
      aria-busy={tree.listing.state === 'loading' && !tab.badAddress}
      aria-rowcount={rows.length + 1}
      aria-activedescendant={cursorRow && rowElementId(side, cursorRow)}
      data-empty={rows.length === 0 || undefined}
      style={{ '--columns': template, '--row-height': `${ROW_HEIGHT}px` } as CSSProperties}
      {...dropTarget(shownFolder(tab))}
      onScroll={({ currentTarget }) => scrollPlaces.set(id, { url, top: currentTarget.scrollTop })}
      onKeyDown={(event) => onRowsKey(event, side)}
      onPointerDown={(event) => onRowsPointerDown(event, side)}
      onDoubleClick={(event) => onRowsDoubleClick(event, side)}
      onContextMenu={(event) => onRowsContextMenu(event, side)}
    >
      <GridHeader tab={tab} columns={columns} paneWidth={width} />
      <div className="grid-rows" style={{ height: rows.length * ROW_HEIGHT }}>
        {indexes.map((index) => {
          const row = rows[index] as Row;
          return (
            <FileRow
              // A row that scrolls out hands its elements to the one that scrolls in.
              key={index < first || index >= end ? 'cursor' : index % (end - first)}
              side={side}
              row={row}
              index={index}
              depth={tree.depths[index] as number}
              position={tree.positions[index] as number}
              siblings={tree.siblings[index] as number}
              columns={columns}
              openFolder={tab.expanded.get(row.id) ?? null}
              resultsRoot={tab.results && url}
              mark={marker?.mark(row, tab) ?? null}
              isSelected={tab.selection.has(row.id)}
              isCursor={index === cursor}
            />
          );
        })}
      </div>
    </div>
  );
}
