import { FolderOpen } from 'lucide-react';
import type { ReactNode } from 'react';
import { describeError } from '../../shared/errors.ts';
import type { WatchSnapshot } from '../../shared/ipc/sync.ts';
import { call } from '../bridge.ts';
import { formatDate } from '../format.ts';
import { focusPane, navigate } from '../pane/navigation.ts';
import { placeName, placePath } from '../pane/places.ts';
import { attempt } from '../shell/notices.ts';
import { PanelList } from '../transfers/panel-list.tsx';
import { Button, IconButton } from '../ui/button.tsx';
import { StatePill, type Tone } from '../ui/state-pill.tsx';
import { useWatches } from './watches.ts';

const STATES: Readonly<Record<WatchSnapshot['status']['state'], readonly [string, Tone]>> = {
  watching: ['Watching', 'success'],
  syncing: ['Sending', 'active'],
  retrying: ['Retrying', 'warning'],
  failed: ['Ended', 'danger'],
};

function StatusText({ watch: { status, sentAt, deletes } }: { readonly watch: WatchSnapshot }): ReactNode {
  if (status.state !== 'syncing' && status.error) {
    return (
      <p className={`clamped ${status.state === 'retrying' ? 'panel-warning' : 'panel-error'}`}>
        {describeError(status.error)}
      </p>
    );
  }
  const what = deletes ? 'Changes and deletions are sent' : 'Changes are sent';
  return <p>{sentAt === null ? what : `${what} · last: ${formatDate(sentAt)}`}</p>;
}

function WatchRow({ watch }: { readonly watch: WatchSnapshot }): ReactNode {
  const { id, source, target, status } = watch;
  const show = (): void => {
    navigate('left', source);
    navigate('right', target);
  };
  const stop = (): void => {
    attempt(() => call('sync.unwatch', id));
    focusPane();
  };
  return (
    <div className="panel-row">
      <StatePill state={STATES[status.state]} />
      <div title={`${placePath(source)} → ${placePath(target)}`}>
        <p className="panel-name truncated">
          <bdi>{placeName(source)}</bdi>
        </p>
        <p className="panel-place truncated">
          to <bdi>{placePath(target)}</bdi>
        </p>
      </div>
      <div className="panel-status">
        <StatusText watch={watch} />
      </div>
      <div className="panel-actions">
        <IconButton icon={FolderOpen} label="Show both folders" onPress={show} />
        <Button size="small" onPress={stop}>
          {status.state === 'failed' ? 'Remove' : 'Stop watching'}
        </Button>
      </div>
    </div>
  );
}

export function WatchList(): ReactNode {
  const watches = useWatches(({ watches }) => watches);
  return (
    <PanelList
      label="Watched folders"
      rows={watches}
      revealed={watches.at(-1)?.id}
      rowHeight={48}
      empty="No folder is being watched."
    >
      {(watch) => <WatchRow watch={watch} />}
    </PanelList>
  );
}
