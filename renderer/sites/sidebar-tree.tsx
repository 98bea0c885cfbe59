import { ChevronRight, Ellipsis } from 'lucide-react';
import { type KeyboardEvent, memo, type ReactNode, useEffect, useMemo, useRef, useState } from 'react';
import { dropTarget } from '../drag/drop-target.ts';
import { attempt } from '../shell/notices.ts';
import { type MenuAnchor, type MenuGroups, showContextMenu } from '../ui/menu.tsx';

// React Aria's tree draws every row again at each key, which is too slow for the hundreds of sites that people import.

export interface SidebarEntry {
  readonly id: string;
  readonly name: string;
  /** An icon, or a connection's state. */
  readonly mark?: ReactNode;
  readonly tooltip?: string;
  /** The folder that takes what is dropped on it. */
  readonly url?: string;
  /** A pane shows it. */
  readonly isCurrent?: boolean;
  /** Set for a folder, whose `open` folds and unfolds it. */
  readonly isExpanded?: boolean;
  readonly children?: readonly SidebarEntry[];
  readonly open: () => unknown;
  /** An item whose hint is a key, such as F2, is also run by that key. */
  readonly menu: () => MenuGroups;
}

interface Row {
  readonly entry: SidebarEntry;
  readonly level: number;
  readonly position: number;
  readonly siblings: number;
}

const TYPING_PAUSE = 800;
const PAGE = 10;

function rowsOf(entries: readonly SidebarEntry[], level = 1): Row[] {
  return entries.flatMap((entry, index) => [
    { entry, level, position: index + 1, siblings: entries.length },
    ...rowsOf(entry.children ?? [], level + 1),
  ]);
}

function showMenu({ name, menu }: SidebarEntry, at: MenuAnchor): void {
  attempt(() => showContextMenu(name, at, menu()));
}

const Item = memo(function Item(props: Row & { isCursor: boolean; onFocus: (id: string) => void }): ReactNode {
  const { entry, level, position, siblings, isCursor, onFocus } = props;
  const { id, name, mark, tooltip, url, isCurrent, isExpanded, open } = entry;
  return (
    // biome-ignore lint/a11y/useKeyWithClickEvents: the tree takes the keys for all its items
    <div
      role="treeitem"
      className="sidebar-entry"
      style={{ paddingLeft: 6 + Math.min(level - 1, 5) * 12 }}
      tabIndex={isCursor ? 0 : -1}
      title={tooltip ?? name}
      aria-level={level}
      aria-posinset={position}
      aria-setsize={siblings}
      aria-expanded={isExpanded}
      aria-current={isCurrent || undefined}
      {...dropTarget(url ?? null, name)}
      onFocus={() => onFocus(id)}
      // The second click of a double click would open a site again, or fold a folder back.
      onClick={({ detail }) => detail < 2 && attempt(open)}
      onContextMenu={(event) => {
        event.preventDefault();
        showMenu(entry, { x: event.clientX, y: event.clientY });
      }}
    >
      <span className="truncated" dir="auto">
        {name}
      </span>
      <span className="tree-mark">{isExpanded === undefined ? mark : <ChevronRight size={14} aria-hidden />}</span>
      {/* For the mouse alone: the keyboard has the Menu key. */}
      <span
        className="icon-button sidebar-more"
        title="Actions"
        aria-hidden
        onClick={(event) => {
          event.stopPropagation();
          showMenu(entry, event.currentTarget.getBoundingClientRect());
        }}
      >
        <Ellipsis size={15} />
      </span>
    </div>
  );
});

/** The row that an arrow or a paging key leads to. */
function stepFrom(rows: readonly Row[], at: number, key: string): number | undefined {
  const { level, entry } = rows[at] as Row;
  const parent = rows.findLastIndex((row, index) => index < at && row.level < level);
  const steps: Readonly<Record<string, number>> = {
    ArrowDown: at + 1,
    ArrowUp: at - 1,
    ArrowRight: entry.isExpanded ? at + 1 : at,
    ArrowLeft: parent < 0 ? at : parent,
    PageDown: at + PAGE,
    PageUp: at - PAGE,
    Home: 0,
    End: rows.length - 1,
  };
  return steps[key];
}

export function SidebarTree({ label, entries }: { label: string; entries: readonly SidebarEntry[] }): ReactNode {
  const rows = useMemo(() => rowsOf(entries), [entries]);
  const [cursorId, setCursorId] = useState('');
  const tree = useRef<HTMLDivElement>(null);
  const typing = useRef({ text: '', time: 0 });
  const found = rows.findIndex(({ entry }) => entry.id === cursorId);
  const lastPlace = useRef(0);
  const at = found < 0 ? Math.min(lastPlace.current, rows.length - 1) : found;
  const element = (index: number): HTMLElement => tree.current?.children[index] as HTMLElement;
  useEffect(() => {
    lastPlace.current = at;
    // The row that had the focus was removed or renamed.
    if (found < 0 && cursorId !== '' && document.activeElement === document.body) element(at)?.focus();
  });

  const findTyped = ({ key, timeStamp }: KeyboardEvent): number => {
    const text = (timeStamp - typing.current.time < TYPING_PAUSE ? typing.current.text : '') + key.toLowerCase();
    typing.current = { text, time: timeStamp };
    const start = text.length > 1 ? at : at + 1;
    const next = [...rows.slice(start), ...rows].find(({ entry }) => entry.name.toLowerCase().startsWith(text));
    return next ? rows.indexOf(next) : at;
  };
  const takeKey = (event: KeyboardEvent): void => {
    const { key } = event;
    const entry = rows[at]?.entry;
    if (!entry || event.ctrlKey || event.metaKey || event.altKey) return;
    const item = entry
      .menu()
      .flat()
      .find(({ hint }) => hint === (key === 'F8' ? 'Delete' : key));
    const folds = entry.isExpanded !== undefined && key === (entry.isExpanded ? 'ArrowLeft' : 'ArrowRight');
    const next = key.length === 1 ? findTyped(event) : stepFrom(rows, at, key);
    if (key === 'ContextMenu' || (key === 'F10' && event.shiftKey))
      showMenu(entry, element(at).getBoundingClientRect());
    else if (key === 'Enter' || folds) attempt(entry.open);
    else if (item) attempt(item.run);
    else if (next !== undefined) element(Math.max(0, Math.min(next, rows.length - 1))).focus();
    else return;
    event.preventDefault();
  };
  return (
    <div ref={tree} role="tree" aria-label={label} data-own-keys="F2 F8 F10 ContextMenu" onKeyDown={takeKey}>
      {rows.map((row, index) => (
        <Item key={row.entry.id} {...row} isCursor={index === at} onFocus={setCursorId} />
      ))}
    </div>
  );
}
