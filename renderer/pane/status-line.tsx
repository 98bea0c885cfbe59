import { LoaderCircle } from 'lucide-react';
import { type ReactNode, useDeferredValue, useEffect, useMemo, useState } from 'react';
import { opensAsFolder } from '../../shared/url-info.ts';
import { call } from '../bridge.ts';
import { formatCount, formatNumber, formatSize } from '../format.ts';
import { announce, showError } from '../shell/notices.ts';
import { supports, useAbilities } from './abilities.ts';
import { type FolderSizes, useFolderSizes } from './folder-sizes.ts';
import { placeName } from './places.ts';
import { useSiteStatus } from './security.tsx';
import { selectedRows } from './selection.ts';
import { activeSide } from './store.ts';
import type { Row, Tab } from './tab.ts';
import type { Tree } from './tree.ts';

function describeContents({ folderCount, fileCount, hiddenCount }: Tree): string {
  const counts = [
    folderCount > 0 && formatCount(folderCount, 'folder'),
    fileCount > 0 && formatCount(fileCount, 'file'),
    hiddenCount > 0 && `${formatNumber(hiddenCount)} hidden`,
  ];
  return counts.filter(Boolean).join(', ') || 'No items';
}

/** A total is given only where every size is known. */
function describeSelection(rows: readonly Row[], sizes: FolderSizes): string {
  let bytes = 0;
  for (const { id, info } of rows)
    bytes += (opensAsFolder(info) ? sizes.get(id)?.size?.bytes : info.size) ?? Number.NaN;
  return `${formatNumber(rows.length)} selected${Number.isNaN(bytes) ? '' : `, ${formatSize(bytes)}`}`;
}

function useFreeSpace(url: string | null, isListed: boolean): number | null {
  const [known, setKnown] = useState<{ url: string; bytes: number | null } | null>(null);
  const canTell = useAbilities(() => supports(url, 'freeSpace'));
  useEffect(() => {
    if (url === null || !canTell || !isListed) return;
    let isCurrent = true;
    call('pane.freeSpace', url).then((bytes) => isCurrent && setKnown({ url, bytes }), showError);
    return () => {
      isCurrent = false;
    };
  }, [url, canTell, isListed]);
  return known?.url === url ? known.bytes : null;
}

export function StatusLine({ tab, tree }: { readonly tab: Tab; readonly tree: Tree }): ReactNode {
  const { state } = tree.listing;
  const { side, url, filter, badAddress } = tab;
  const status = useSiteStatus(url);
  const freeSpace = useFreeSpace(url, state === 'done');
  const sizes = useFolderSizes();
  // Adding up a huge selection need not hold back its highlight.
  const selected = useDeferredValue(selectedRows(tab));
  const selection = useMemo(() => selected.length > 0 && describeSelection(selected, sizes), [selected, sizes]);
  const isListed = state === 'done' || state === 'refreshing';
  const contents = describeContents(tree);

  // A folder that refreshes itself must not keep talking.
  useEffect(() => {
    if (isListed && url !== null && side === activeSide()) announce(`${placeName(url)}: ${contents}`);
  }, [isListed, url, filter]);

  const parts = [
    selection || ((isListed || tree.rows.length > 0) && contents),
    freeSpace !== null && `${formatSize(freeSpace)} free`,
    status?.state === 'connected' && (status.user ? `Connected as ${status.user}` : 'Connected'),
  ];
  return (
    <div className="status-line">
      <span className="truncated">{!badAddress && parts.filter(Boolean).join(' · ')}</span>
      {(state === 'refreshing' || (state === 'loading' && tree.rows.length > 0)) && (
        <span className="status-busy">
          <LoaderCircle size={12} className="spinning" aria-hidden /> {tab.results ? 'Searching…' : 'Listing…'}
        </span>
      )}
    </div>
  );
}
