import type { ReactNode } from 'react';
import type { LogRow } from '../../shared/ipc/transfers.ts';
import { displayName } from '../../shared/names.ts';
import { Url } from '../../shared/url.ts';
import { call } from '../bridge.ts';
import { formatCount } from '../format.ts';
import { notify } from '../shell/notices.ts';
import { formatClock, useHistories, useHistory } from './histories.ts';
import { PanelList } from './panel-list.tsx';

const KINDS: Readonly<Record<LogRow['kind'], string>> = {
  command: 'Sent',
  reply: 'Reply',
  status: 'Status',
  error: 'Error',
};

function connectionOf({ origin, connection }: LogRow): string {
  return `${new Url(origin).host} #${connection}`;
}

export async function copyLog(): Promise<void> {
  const lines = useHistories
    .getState()
    .log.map((row) => [new Date(row.time).toISOString(), connectionOf(row), KINDS[row.kind], row.text].join('\t'));
  await call('shell.copyText', displayName(lines.join('\n')));
  notify(`Copied ${formatCount(lines.length, 'line')} of the log.`);
}

export function LogList(): ReactNode {
  return (
    <PanelList
      label="Log"
      rows={useHistory('log')}
      rowHeight={20}
      followsEnd
      empty="What Wherry and the servers say to each other shows here, with passwords masked."
    >
      {(row) => (
        <div className="log-row selectable" data-kind={row.kind}>
          <span>{formatClock(row.time)}</span>
          <span className="truncated" title={row.origin}>
            {connectionOf(row)}
          </span>
          <span>{KINDS[row.kind]}</span>
          <span className="log-text">{displayName(row.text)}</span>
        </div>
      )}
    </PanelList>
  );
}
