import { GitCompareArrows, Link2, Link2Off, LoaderCircle, Search, TriangleAlert, X } from 'lucide-react';
import type { ReactNode } from 'react';
import { describeError } from '../../shared/errors.ts';
import { runCommand } from '../commands/registry.ts';
import { formatCount, formatNumber } from '../format.ts';
import { supports } from '../pane/abilities.ts';
import { focusPane } from '../pane/navigation.ts';
import { placeName, placePath } from '../pane/places.ts';
import type { Side, Tab } from '../pane/tab.ts';
import { attempt } from '../shell/notices.ts';
import { Button, IconButton } from '../ui/button.tsx';
import { Checkbox } from '../ui/checkbox.tsx';
import { setComparing, setOnlyDifferences, useComparison } from './comparison.ts';
import { makeMissingFolder, setLinked, useLink } from './linked-browsing.ts';
import type { Counts } from './marks.ts';
import { folderOf } from './pane-folders.ts';
import { stopSearch, useSearches } from './searches.ts';

interface BarProps {
  readonly tab: Tab;
}

/** For a button that goes away with its bar. */
function thenFocusPane(action: () => unknown): () => void {
  return () => {
    attempt(action);
    focusPane();
  };
}

function summary({ onlyLeft, onlyRight, leftNewer, rightNewer, different }: Counts, side: Side): string {
  if (onlyLeft + onlyRight + leftNewer + rightNewer + different === 0) return 'No differences';
  const [only, newer, older] = side === 'left' ? [onlyLeft, leftNewer, rightNewer] : [onlyRight, rightNewer, leftNewer];
  const parts = Object.entries({ 'only here': only, newer, older, different }).filter(([, count]) => count > 0);
  return (
    parts.map(([word, count]) => `${formatNumber(count)} ${word}`).join(' · ') || 'Nothing that the other side lacks'
  );
}

export function CompareBar({ tab }: BarProps): ReactNode {
  const { isOn, showsOnlyDifferences, result } = useComparison();
  if (!isOn || folderOf(tab) === null) return null;
  const Icon = result?.isBusy ? LoaderCircle : result?.error ? TriangleAlert : GitCompareArrows;
  let text = 'Open another folder in the other pane to compare with.';
  if (result?.isBusy) text = 'Comparing…';
  else if (result?.error) text = `Not all was compared. ${describeError(result.error)}`;
  else if (result) text = summary(result.counts, tab.side);
  return (
    <div className="pane-bar" data-tone={result?.error ? 'warning' : undefined}>
      <Icon size={15} className={result?.isBusy ? 'spinning' : undefined} aria-hidden />
      <p className="truncated" title={text} role="status">
        {text}
      </p>
      {tab.side === 'left' && result && (
        <Checkbox isSelected={showsOnlyDifferences} onChange={setOnlyDifferences}>
          Only differences
        </Checkbox>
      )}
      {tab.side === 'right' && result && (
        <Button size="small" onPress={() => runCommand('sync.plan')}>
          Synchronise…
        </Button>
      )}
      <IconButton icon={X} label="Stop comparing" onPress={thenFocusPane(() => setComparing(false))} />
    </div>
  );
}

export function LinkBar({ tab }: BarProps): ReactNode {
  const { anchors, missing } = useLink();
  if (!anchors) return null;
  const lacked = missing?.side === tab.side ? missing.url : null;
  const Icon = lacked ? Link2Off : Link2;
  return (
    <div className="pane-bar" data-tone={lacked ? 'warning' : undefined}>
      <Icon size={15} aria-hidden />
      <p className="truncated" role="status" title={lacked ? placePath(lacked) : undefined}>
        {lacked ? `This side has no folder “${placeName(lacked)}”.` : 'Moves with the other pane'}
      </p>
      {lacked && supports(lacked, 'mkdir') && (
        <Button size="small" onPress={thenFocusPane(makeMissingFolder)}>
          Create it
        </Button>
      )}
      <IconButton icon={X} label="Unlink the panes" onPress={thenFocusPane(() => setLinked(false))} />
    </div>
  );
}

export function SearchBar({ tab }: BarProps): ReactNode {
  const search = useSearches((searches) => searches[tab.id]);
  if (!search || search.state === 'failed') return null;
  const { state, folderCount, unreadCount, firstError } = search;
  const folders = formatCount(folderCount, 'folder');
  const progress = {
    running: `Searching: ${folders} so far.`,
    stopped: `Stopped after ${folders}.`,
    done: `Searched ${folders}.`,
  };
  return (
    <div className="pane-bar" data-tone={firstError || state === 'stopped' ? 'warning' : undefined}>
      <Search size={15} aria-hidden />
      <p role={state === 'running' ? undefined : 'status'}>
        {progress[state]}
        {firstError?.url &&
          ` ${formatNumber(unreadCount)} could not be read. ${placePath(firstError.url)}: ${firstError.message}`}
      </p>
      {state === 'running' && (
        <Button size="small" onPress={thenFocusPane(() => stopSearch(search))}>
          Stop
        </Button>
      )}
    </div>
  );
}
