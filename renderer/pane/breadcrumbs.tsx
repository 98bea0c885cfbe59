import { ChevronRight } from 'lucide-react';
import { Fragment, type ReactNode, useLayoutEffect, useMemo, useRef } from 'react';
import { dropTarget } from '../drag/drop-target.ts';
import { editAddress, focusPane, navigate } from './navigation.ts';
import { crumbsOf } from './places.ts';
import { SecurityMark } from './security.tsx';
import type { Tab } from './tab.ts';

export function Breadcrumbs({ tab }: { readonly tab: Tab }): ReactNode {
  const { side, url, badAddress } = tab;
  const trail = useRef<HTMLElement>(null);
  const crumbs = useMemo(() => (url === null || badAddress ? [] : crumbsOf(url)), [url, badAddress]);

  // Where the trail is too long, its end matters most.
  useLayoutEffect(() => {
    const element = trail.current;
    if (!element || crumbs.length === 0) return;
    const observer = new ResizeObserver(() => element.scrollTo({ left: element.scrollWidth }));
    observer.observe(element);
    return () => observer.disconnect();
  }, [crumbs]);

  return (
    <div className="address">
      <nav
        ref={trail}
        className="crumbs"
        onScroll={({ currentTarget }) => currentTarget.toggleAttribute('data-cut', currentTarget.scrollLeft > 0)}
        aria-label={`Path of the ${side} pane`}
        hidden={crumbs.length === 0}
      >
        {crumbs.map((crumb, index) => (
          <Fragment key={crumb.url}>
            {index > 0 && <ChevronRight size={12} aria-hidden />}
            <button
              type="button"
              className="crumb truncated"
              aria-current={crumb.url === url ? 'location' : undefined}
              {...dropTarget(crumb.url)}
              onClick={() => {
                if (crumb.url === url && !tab.results) return editAddress(side);
                navigate(side, crumb.url);
                focusPane(side);
              }}
            >
              <bdi>{crumb.name}</bdi>
            </button>
          </Fragment>
        ))}
      </nav>
      <button
        type="button"
        className="address-rest truncated"
        aria-label={crumbs.length > 0 ? 'Edit the address' : undefined}
        onClick={() => editAddress(side)}
      >
        {crumbs.length === 0 && (badAddress?.text ?? 'Type a URL or a path')}
      </button>
      {crumbs.length > 0 && url !== null && <SecurityMark url={url} />}
    </div>
  );
}
