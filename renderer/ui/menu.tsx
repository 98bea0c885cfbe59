import { Check } from 'lucide-react';
import { type ReactNode, useRef } from 'react';
import { Menu as AriaMenu, MenuItem, MenuSection, MenuTrigger, Popover } from 'react-aria-components';
import { attempt } from '../shell/notices.ts';
import { openDialog } from './dialog.tsx';

export interface MenuEntry {
  readonly title: string;
  readonly run: () => unknown;
  /** Its keys, as people read them. */
  readonly hint?: string;
  readonly isDisabled?: boolean;
  /** Makes its group one of check marks. */
  readonly isChecked?: boolean;
}

/** A line is drawn between groups. */
export type MenuGroups = readonly (readonly MenuEntry[])[];

interface MenuProps {
  readonly label: string;
  readonly groups: MenuGroups;
  readonly onChoose: (entry: MenuEntry) => void;
}

function Menu({ label, groups, onChoose }: MenuProps): ReactNode {
  return (
    <AriaMenu className="menu" aria-label={label} autoFocus="first">
      {groups
        .filter((group) => group.length > 0)
        .map((group) => (
          <MenuSection
            key={group[0]?.title}
            className="menu-group"
            selectionMode={group.some((entry) => entry.isChecked !== undefined) ? 'multiple' : 'none'}
            selectedKeys={group.filter((entry) => entry.isChecked).map((entry) => entry.title)}
          >
            {group.map((entry) => (
              <MenuItem
                key={entry.title}
                id={entry.title}
                textValue={entry.title}
                className="menu-item"
                isDisabled={entry.isDisabled}
                onAction={() => onChoose(entry)}
              >
                <Check className="menu-check" size={14} aria-hidden />
                <span className="truncated">{entry.title}</span>
                {entry.hint && <kbd aria-hidden>{entry.hint}</kbd>}
              </MenuItem>
            ))}
          </MenuSection>
        ))}
    </AriaMenu>
  );
}

/** `children` is the Button or IconButton that opens it. */
export function MenuButton(props: Omit<MenuProps, 'onChoose'> & { readonly children: ReactNode }): ReactNode {
  return (
    <MenuTrigger>
      {props.children}
      <Popover className="popover" offset={4}>
        <Menu label={props.label} groups={props.groups} onChoose={(entry) => attempt(entry.run)} />
      </Popover>
    </MenuTrigger>
  );
}

/** A point of the window, or a button's box, which the menu leaves uncovered. */
export interface MenuAnchor {
  readonly x: number;
  readonly y: number;
  readonly height?: number;
}

function ContextMenu({ at, onClose, ...menu }: MenuProps & { at: MenuAnchor; onClose: () => void }): ReactNode {
  const anchor = useRef<HTMLDivElement>(null);
  return (
    <>
      <div ref={anchor} style={{ position: 'fixed', left: at.x, top: at.y, height: at.height }} />
      <Popover
        className="popover"
        aria-label={menu.label}
        triggerRef={anchor}
        placement="bottom start"
        offset={2}
        isOpen
        onOpenChange={onClose}
      >
        <Menu {...menu} />
      </Popover>
    </>
  );
}

/** Opens a menu, and runs what is chosen. */
export async function showContextMenu(label: string, at: MenuAnchor, groups: MenuGroups): Promise<void> {
  const opener = document.activeElement;
  const chosen = await openDialog<MenuEntry>((close) => (
    <ContextMenu label={label} at={at} groups={groups} onChoose={close} onClose={() => close()} />
  ));
  if (chosen) runAfterOverlay(opener, chosen.run);
}

/** Runs `action` once a menu has gone and `opener` has the focus again, so that a dialog returns the focus there. */
export function runAfterOverlay(opener: Element | null, action: () => unknown): void {
  setTimeout(() => {
    if (opener instanceof HTMLElement) opener.focus();
    attempt(action);
  });
}
