import { Plus, X } from 'lucide-react';
import { type KeyboardEvent, memo, type ReactNode, useEffect, useRef } from 'react';
import { Url } from '../../shared/url.ts';
import { dropTarget } from '../drag/drop-target.ts';
import { useSiteName } from '../sites/addresses.ts';
import { IconButton } from '../ui/button.tsx';
import { closeTab, focusPane, openTab, showTab, stepTab } from './navigation.ts';
import { placeName } from './places.ts';
import { activeTab, panes } from './store.ts';
import type { Side, Tab } from './tab.ts';
import './tab-strip.css';

const NewTabButton = memo(function NewTabButton({ side }: { readonly side: Side }): ReactNode {
  return <IconButton icon={Plus} label="New tab" onPress={() => openTab(side, null)} />;
});

export function TabStrip({ side }: { readonly side: Side }): ReactNode {
  const tabs = panes[side]((state) => state.tabs);
  const activeId = panes[side]((state) => state.activeId);
  const origins = tabs.map(({ url, results }) => (url === null || results ? null : new Url(url).origin));
  return (
    <div className="tab-strip">
      <div className="tab-list" role="tablist" aria-label={`Tabs of the ${side} pane`}>
        {tabs.map((tab, index) => (
          <TabButton
            key={tab.id}
            tab={tab}
            isShown={tab.id === activeId}
            namesFolder={origins.some((origin, other) => other !== index && origin === origins[index])}
          />
        ))}
      </div>
      <NewTabButton side={side} />
    </div>
  );
}

interface TabButtonProps {
  readonly tab: Tab;
  readonly isShown: boolean;
  /** Another tab of the pane is on the same site, so the site's name does not tell them apart. */
  readonly namesFolder: boolean;
}

function TabButton({ tab, isShown, namesFolder }: TabButtonProps): ReactNode {
  const element = useRef<HTMLButtonElement>(null);
  const siteName = useSiteName(tab.url);
  const title = tab.results?.title ?? (tab.url === null ? 'Connect' : titleOf(tab.url, siteName, namesFolder));
  useEffect(() => {
    if (isShown) element.current?.scrollIntoView({ inline: 'nearest', block: 'nearest' });
  }, [isShown]);

  const onKeyDown = ({ key }: KeyboardEvent): void => {
    if (key === 'Delete') closeTab(tab);
    if (key !== 'ArrowLeft' && key !== 'ArrowRight') return;
    stepTab(tab.side, key === 'ArrowLeft' ? -1 : 1);
    document.getElementById(`tab-${activeTab(tab.side).id}`)?.focus();
  };
  return (
    <button
      ref={element}
      type="button"
      id={`tab-${tab.id}`}
      className="tab"
      role="tab"
      aria-selected={isShown}
      aria-controls={`pane-${tab.side}`}
      tabIndex={isShown ? 0 : -1}
      title={tab.url === null ? undefined : new Url(tab.url).displayText}
      data-tab={tab.id}
      {...dropTarget(tab.results ? null : tab.url)}
      onKeyDown={onKeyDown}
      onAuxClick={({ button }) => button === 1 && closeTab(tab)}
      onClick={({ target }) => {
        if ((target as Element).closest('.tab-close')) return closeTab(tab);
        showTab(tab);
        focusPane(tab.side);
      }}
    >
      <bdi className="truncated">{title}</bdi>
      {/* A tab may hold no other control. The keyboard closes it with Delete, or the command. */}
      <span className="tab-close" title="Close tab" aria-hidden>
        <X size={12} />
      </span>
    </button>
  );
}

function titleOf(folder: string, siteName: string | null, namesFolder: boolean): string {
  const url = new Url(folder);
  if (!url.hasHost || url.isLocalFile) return siteName ?? placeName(folder);
  const site = siteName ?? url.host;
  return namesFolder && url.baseName !== '' ? `${placeName(folder)} · ${site}` : site;
}
