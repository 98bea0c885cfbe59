import { ArrowLeft, ArrowRight, ArrowUp } from 'lucide-react';
import type { KeyboardEvent, ReactNode } from 'react';
import { IconButton } from '../ui/button.tsx';
import { AddressField } from './address-field.tsx';
import { Breadcrumbs } from './breadcrumbs.tsx';
import { canGoBack, canGoUp, focusPane, goBack, goForward, goUp } from './navigation.ts';
import { panes, updateTab } from './store.ts';
import type { Tab } from './tab.ts';
import './toolbar.css';

export function Toolbar({ tab }: { readonly tab: Tab }): ReactNode {
  const isEditing = panes[tab.side]((state) => state.isEditingAddress);
  const going = (go: (from: Tab) => void) => (): void => {
    go(tab);
    focusPane(tab.side);
  };
  const onFilterKey = (event: KeyboardEvent): void => {
    if (event.nativeEvent.isComposing || !['Escape', 'Enter', 'ArrowDown'].includes(event.key)) return;
    event.preventDefault();
    if (event.key === 'Escape') updateTab(tab, { filter: '' });
    focusPane(tab.side);
  };
  return (
    <div className="toolbar">
      <IconButton icon={ArrowLeft} label="Back" isDisabled={!canGoBack(tab)} onPress={going(goBack)} />
      <IconButton icon={ArrowRight} label="Forward" isDisabled={tab.forward.length === 0} onPress={going(goForward)} />
      <IconButton icon={ArrowUp} label="Up" isDisabled={!canGoUp(tab)} onPress={going(goUp)} />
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
