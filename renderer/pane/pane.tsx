import { type ComponentType, type ReactNode, useEffect } from 'react';
import { ConnectForm } from '../sites/connect-form.tsx';
import { FileGrid } from './file-grid.tsx';
import { focusPane, goBack, goForward } from './navigation.ts';
import { ListingBar, PaneMessage } from './pane-message.tsx';
import { UpgradeOffer } from './security.tsx';
import { StatusLine } from './status-line.tsx';
import { useActiveTab, useWorkspace } from './store.ts';
import type { Side, Tab } from './tab.ts';
import { TabStrip } from './tab-strip.tsx';
import { Toolbar } from './toolbar.tsx';
import { useTree } from './tree.ts';
import './pane.css';

interface PaneProps {
  readonly side: Side;
  /** What features draw above the rows. */
  readonly bars: readonly ComponentType<{ readonly tab: Tab }>[];
}

const MOUSE_BUTTONS: Readonly<Record<number, (tab: Tab) => void>> = { 3: goBack, 4: goForward };

export function Pane({ side, bars }: PaneProps): ReactNode {
  const tab = useActiveTab(side);
  const tree = useTree(tab);
  const isActive = useWorkspace(({ activeSide }) => activeSide === side);
  const showsForm = tab.url === null && tab.badAddress === null;
  const activate = (): void => {
    if (!isActive) useWorkspace.setState({ activeSide: side });
  };

  // The form and the rows take each other's place, and with it the focus.
  useEffect(() => {
    if (isActive && document.activeElement === document.body) focusPane(side);
  });

  return (
    <section
      className="pane"
      aria-label={side === 'left' ? 'Left pane' : 'Right pane'}
      data-side={side}
      data-active={isActive || undefined}
      onFocus={activate}
      onPointerDown={activate}
      onPointerUp={({ button }) => MOUSE_BUTTONS[button]?.(tab)}
    >
      <TabStrip side={side} />
      <div className="pane-content" role="tabpanel" id={`pane-${side}`} aria-labelledby={`tab-${tab.id}`}>
        <Toolbar tab={tab} />
        <UpgradeOffer tab={tab} />
        {bars.map((Bar, index) => (
          <Bar key={String(index)} tab={tab} />
        ))}
        {showsForm ? (
          <div className="pane-body pane-form">
            <ConnectForm key={tab.id} tab={tab} />
          </div>
        ) : (
          <>
            <ListingBar tab={tab} tree={tree} />
            <div className="pane-body">
              <PaneMessage tab={tab} tree={tree} />
              <FileGrid tab={tab} tree={tree} />
            </div>
            <StatusLine tab={tab} tree={tree} />
          </>
        )}
      </div>
    </section>
  );
}
