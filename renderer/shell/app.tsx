import { type CSSProperties, type ReactNode, useEffect, useState } from 'react';
import { KeyBar } from '../commands/key-bar.tsx';
import { DragLabel } from '../drag/drag-label.tsx';
import { focusPane } from '../pane/navigation.ts';
import { Pane } from '../pane/pane.tsx';
import { Sidebar } from '../sites/sidebar.tsx';
import { BottomPanel } from '../transfers/bottom-panel.tsx';
import { OpenDialogs } from '../ui/dialog.tsx';
import { Divider } from '../ui/divider.tsx';
import type { Feature } from './feature.ts';
import { Guard } from './guard.tsx';
import { FIRST_LAYOUT, useLayout } from './layout.ts';
import { NoticeStack } from './notice-stack.tsx';
import './app.css';

export function App({ features }: { readonly features: readonly Feature[] }): ReactNode {
  const bars = features.flatMap(({ PaneBar }) => PaneBar ?? []);
  useEffect(() => focusPane(), []);
  return (
    <>
      <Frame
        sidebar={
          <Guard>
            <Sidebar />
          </Guard>
        }
        left={
          <Guard>
            <Pane side="left" bars={bars} />
          </Guard>
        }
        right={
          <Guard>
            <Pane side="right" bars={bars} />
          </Guard>
        }
        panel={
          <Guard>
            <BottomPanel />
          </Guard>
        }
      />
      {features.map(({ Dialogs }, index) => Dialogs && <Dialogs key={String(index)} />)}
      <OpenDialogs />
      <DragLabel />
    </>
  );
}

/** Takes its parts ready-made, so that dragging a divider draws none of them again. */
function Frame({ sidebar, left, right, panel }: Record<'sidebar' | 'left' | 'right' | 'panel', ReactNode>): ReactNode {
  const layout = useLayout();
  // Where only one of them fits, the panes or the panel take the room, whichever was used last.
  const [isPanelInUse, setPanelInUse] = useState(false);
  return (
    <div className="app" style={{ '--split': layout.split, '--panel': layout.panel } as CSSProperties}>
      {layout.showsSidebar && <div className="app-sidebar">{sidebar}</div>}
      <main className="app-main">
        <h1 className="visually-hidden">Wherry</h1>
        <div className="app-panes" onFocusCapture={() => setPanelInUse(false)}>
          {left}
          <Divider
            label="Width of the left pane"
            orientation="vertical"
            value={layout.split}
            range={[0.2, 0.8]}
            usual={FIRST_LAYOUT.split}
            perPixel={({ width }) => 1 / width}
            onChange={(split) => useLayout.setState({ split })}
          />
          {right}
          <NoticeStack />
        </div>
        {layout.showsPanel && (
          <>
            <Divider
              label="Height of the bottom panel"
              orientation="horizontal"
              value={layout.panel}
              range={[0.1, 0.7]}
              usual={FIRST_LAYOUT.panel}
              perPixel={({ height }) => -1 / height}
              onChange={(share) => useLayout.setState({ panel: share })}
            />
            <div
              className="app-panel"
              data-in-use={isPanelInUse || undefined}
              onFocusCapture={() => setPanelInUse(true)}
            >
              {panel}
            </div>
          </>
        )}
      </main>
      <KeyBar />
    </div>
  );
}
