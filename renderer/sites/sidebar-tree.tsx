import { ChevronRight, Ellipsis } from 'lucide-react';
import type { KeyboardEvent, ReactNode } from 'react';
import { Button, type Key, Tree, TreeItem, TreeItemContent } from 'react-aria-components';
import { dropTarget } from '../drag/drop-target.ts';
import { attempt } from '../shell/notices.ts';
import { type MenuGroups, showContextMenu } from '../ui/menu.tsx';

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
  readonly children?: readonly SidebarEntry[];
  readonly open: () => unknown;
  /** An item whose hint is a key, such as F2, is also run by that key. */
  readonly menu: () => MenuGroups;
}

function showMenu({ name, menu }: SidebarEntry, at: { x: number; y: number }): void {
  attempt(() => showContextMenu(name, at, menu()));
}

function below(element: Element): { x: number; y: number } {
  const { left, bottom } = element.getBoundingClientRect();
  return { x: left, y: bottom };
}

function Item({ entry }: { readonly entry: SidebarEntry }): ReactNode {
  const { id, name, mark, tooltip, url, isCurrent, children, open } = entry;
  return (
    <TreeItem
      id={id}
      textValue={name}
      className="sidebar-entry"
      data-entry={id}
      data-current={isCurrent || undefined}
      {...dropTarget(url ?? null, name)}
      onAction={() => attempt(open)}
      onContextMenu={(event) => {
        event.preventDefault();
        showMenu(entry, { x: event.clientX, y: event.clientY });
      }}
    >
      <TreeItemContent>
        {children ? (
          <Button slot="chevron" className="sidebar-mark">
            <ChevronRight size={14} aria-hidden />
          </Button>
        ) : (
          <span className="sidebar-mark">{mark}</span>
        )}
        <span className="truncated" title={tooltip ?? name} dir="auto">
          {name}
        </span>
        {isCurrent && <span className="visually-hidden">, shown in a pane</span>}
        <Button
          slot={null}
          className="icon-button sidebar-more"
          aria-label={`Actions for ${name}`}
          onPress={({ target }) => showMenu(entry, below(target))}
        >
          <Ellipsis size={15} aria-hidden />
        </Button>
      </TreeItemContent>
      {children?.map((child) => (
        <Item key={child.id} entry={child} />
      ))}
    </TreeItem>
  );
}

function flatten(entries: readonly SidebarEntry[]): SidebarEntry[] {
  return entries.flatMap((entry) => [entry, ...flatten(entry.children ?? [])]);
}

interface SidebarTreeProps {
  readonly label: string;
  readonly entries: readonly SidebarEntry[];
  readonly expanded?: readonly string[];
  readonly onExpandedChange?: (expanded: Set<Key>) => void;
}

export function SidebarTree({ label, entries, expanded = [], onExpandedChange }: SidebarTreeProps): ReactNode {
  // These keys would otherwise act on the active pane's files.
  const takeKey = (event: KeyboardEvent): void => {
    const row = (event.target as Element).closest<HTMLElement>('[data-entry]');
    const entry = flatten(entries).find(({ id }) => id === row?.dataset.entry);
    if (!row || !entry) return;
    const item = entry
      .menu()
      .flat()
      .find(({ hint }) => hint === event.key);
    if (event.key === 'ContextMenu' || (event.key === 'F10' && event.shiftKey)) showMenu(entry, below(row));
    else if (item) attempt(item.run);
    else return;
    event.preventDefault();
    event.stopPropagation();
  };
  return (
    <div onKeyDownCapture={takeKey}>
      <Tree aria-label={label} expandedKeys={expanded} onExpandedChange={onExpandedChange}>
        {entries.map((entry) => (
          <Item key={entry.id} entry={entry} />
        ))}
      </Tree>
    </div>
  );
}
