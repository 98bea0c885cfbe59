// biome-ignore-all lint/a11y/useSemanticElements: rows of a table cannot be placed freely, as virtual ones must be
// biome-ignore-all lint/a11y/useFocusableInteractive: the grid keeps the focus, and names its active row
import { ArrowDown, ArrowUp } from 'lucide-react';
import type { ReactNode } from 'react';
import type { Sort } from '../../shared/ipc/panes.ts';
import { Divider } from '../ui/divider.tsx';
import { COLUMN_TITLES, type Column, changeColumn, sortBy, widestColumn } from './columns.ts';
import type { Tab } from './tab.ts';

interface GridHeaderProps {
  readonly tab: Tab;
  readonly columns: readonly Column[];
  readonly paneWidth: number;
}

const LEAST_WIDTH = 56;

export function GridHeader({ tab, columns, paneWidth }: GridHeaderProps): ReactNode {
  return (
    <div className="grid-header" role="row" aria-rowindex={1}>
      <HeaderCell tab={tab} by="name" />
      {columns.map((column) => (
        <HeaderCell key={column.name} tab={tab} by={column.name}>
          <Divider
            label={`Width of the ${column.name} column`}
            orientation="vertical"
            value={column.width}
            range={[LEAST_WIDTH, Math.max(LEAST_WIDTH + 1, Math.min(800, widestColumn(column, columns, paneWidth)))]}
            perPixel={() => -1}
            onChange={(width) => changeColumn(tab.side, column.name, { width: Math.round(width) })}
          />
        </HeaderCell>
      ))}
    </div>
  );
}

function HeaderCell({ tab, by, children }: { tab: Tab; by: Sort['by']; children?: ReactNode }): ReactNode {
  const { descending } = tab.sort;
  const isSorted = tab.sort.by === by;
  const Arrow = descending ? ArrowDown : ArrowUp;
  const order = descending ? 'descending' : 'ascending';
  return (
    <div role="columnheader" data-column={by} aria-label={COLUMN_TITLES[by]} aria-sort={isSorted ? order : undefined}>
      {children}
      {/* The keyboard sorts with commands. */}
      <button type="button" tabIndex={-1} onClick={() => sortBy(tab, by)}>
        <span className="truncated">{COLUMN_TITLES[by]}</span>
        {isSorted && <Arrow size={11} strokeWidth={2.5} aria-hidden />}
      </button>
    </div>
  );
}
