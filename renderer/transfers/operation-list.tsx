import type { ReactNode } from 'react';
import { describeError } from '../../shared/errors.ts';
import type { OperationRow } from '../../shared/ipc/transfers.ts';
import { shortName } from '../../shared/job-summary.ts';
import type { OperationState, OperationType } from '../../shared/snapshots.ts';
import { Url } from '../../shared/url.ts';
import { call } from '../bridge.ts';
import { showError } from '../shell/notices.ts';
import { Button } from '../ui/button.tsx';
import { StatePill, type Tone } from '../ui/state-pill.tsx';
import { formatClock, useHistory } from './histories.ts';
import { PanelList } from './panel-list.tsx';

const STATES: Readonly<Record<OperationState, readonly [string, Tone]>> = {
  waiting: ['Waiting', 'idle'],
  inProgress: ['Running', 'active'],
  done: ['Done', 'success'],
  failed: ['Failed', 'danger'],
  stopped: ['Stopped', 'idle'],
};

const VERBS: Readonly<Record<OperationType, string>> = {
  listChildren: 'List',
  stat: 'Look up',
  get: 'Read',
  put: 'Write',
  mkdir: 'New folder',
  remove: 'Delete',
  rename: 'Rename',
  setAttributes: 'Set properties',
  link: 'New link',
  checksum: 'Checksum',
  serverCopy: 'Copy',
  freeSpace: 'Free space',
  copy: 'Copy',
  move: 'Move',
};

function Operation({ id, state, type, url, to, time, error, canRetry }: OperationRow): ReactNode {
  const place = new Url(url).displayText || url;
  const isUnderWay = state === 'waiting' || state === 'inProgress';
  return (
    <div className="operation-row">
      <StatePill state={STATES[state]} />
      <span className="panel-name">{VERBS[type]}</span>
      <div className="selectable">
        <p className="truncated" title={place}>
          <bdi>{place}</bdi>
          {to && ' → '}
          {to && <bdi>{shortName(to)}</bdi>}
        </p>
        {state === 'failed' && error && <p className="panel-error">{describeError(error)}</p>}
      </div>
      {(isUnderWay || canRetry) && (
        <Button size="small" onPress={() => call(isUnderWay ? 'history.stop' : 'history.retry', id).catch(showError)}>
          {isUnderWay ? 'Stop' : 'Retry'}
        </Button>
      )}
      <span className="operation-time">{formatClock(time)}</span>
    </div>
  );
}

export function OperationList(): ReactNode {
  return (
    <PanelList
      label="Operations"
      rows={useHistory('operations')}
      rowHeight={33}
      followsEnd
      empty="Listings, new folders, renames and deletions show here."
      rowProps={({ state }) => ({ 'data-state': state })}
    >
      {(row) => <Operation {...row} />}
    </PanelList>
  );
}
