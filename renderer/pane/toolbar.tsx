import { ArrowLeft, ArrowRight, ArrowUp, type LucideIcon } from 'lucide-react';
import { type KeyboardEvent, memo, type ReactNode } from 'react';
import { IconButton } from '../ui/button.tsx';
import { AddressField } from './address-field.tsx';
import { Breadcrumbs } from './breadcrumbs.tsx';
import { canGoBack, canGoUp, focusPane, goBack, goForward, goUp } from './navigation.ts';
import { activeTab, panes, updateTab } from './store.ts';
import type { Side, Tab } from './tab.ts';
import './toolbar.css';

interface GoButtonProps {
  readonly side: Side;
  readonly icon: LucideIcon;
  readonly label: string;
  readonly canGo: boolean;
  readonly go: (from: Tab) => void;
}

/** A button with a tooltip is costly to draw, and the tab changes with every move of the cursor. */
const GoButton = memo(function GoButton({ side, icon, label, canGo, go }: GoButtonProps): ReactNode {
  const onPress = (): void => {
    go(activeTab(side));
    focusPane(side);
  };
  return <IconButton icon={icon} label={label} isDisabled={!canGo} onPress={onPress} />;
});

export function Toolbar({ tab }: { readonly tab: Tab }): ReactNode {
  const isEditing = panes[tab.side]((state) => state.isEditingAddress);
  const onFilterKey = (event: KeyboardEvent): void => {
    if (event.nativeEvent.isComposing || !['Escape', 'Enter', 'ArrowDown'].includes(event.key)) return;
    event.preventDefault();
    if (event.key === 'Escape') updateTab(tab, { filter: '' });
    focusPane(tab.side);
  };
  return (
    <div className="toolbar">
      <GoButton side={tab.side} icon={ArrowLeft} label="Back" canGo={canGoBack(tab)} go={goBack} />
      <GoButton side={tab.side} icon={ArrowRight} label="Forward" canGo={tab.forward.length > 0} go={goForward} />
      <GoButton side={tab.side} icon={ArrowUp} label="Up" canGo={canGoUp(tab)} go={goUp} />
      {isEditing ? <AddressField key={tab.id} tab={tab} /> : <Breadcrumbs tab={tab} />}
      {tab.url !== null && !isEditing && (
        <input
          className="input filter"
          type="search"
          aria-label="Filter"
          placeholder="Filter"
          title="Part of a name, or patterns such as *.jpg; *.png"
          value={tab.filter}
          onChange={({ target }) => updateTab(tab, { filter: target.value })}
          onKeyDown={onFilterKey}
        />
      )}
    </div>
  );
}
