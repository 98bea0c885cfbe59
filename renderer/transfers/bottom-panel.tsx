import { CircleAlert } from 'lucide-react';
import type { ReactNode } from 'react';
import { Tab, TabList, TabPanel, Tabs } from 'react-aria-components';
import { EditList } from '../editing/edit-list.tsx';
import { needsAttention, useEdits } from '../editing/edits.ts';
import { formatNumber } from '../format.ts';
import { focusPane } from '../pane/navigation.ts';
import { WatchList } from '../sync/watch-list.tsx';
import { useWatches, hasFault as watchHasFault } from '../sync/watches.ts';
import { JobList } from './job-list.tsx';
import { useJobs } from './jobs.ts';
import { LogList } from './log-list.tsx';
import { OperationList } from './operation-list.tsx';
import { type PanelTab, showPanel, usePanelTab } from './panel-tab.ts';
import { HistoryTools, QueueTools } from './panel-tools.tsx';
import './dialogs.css';
import './transfers.css';

const CONTENTS: Readonly<Record<PanelTab, () => ReactNode>> = {
  transfers: JobList,
  operations: OperationList,
  log: LogList,
  edits: EditList,
  watches: WatchList,
};

function Title(props: { id: PanelTab; title: string; count?: number; hasFault?: boolean }): ReactNode {
  const { id, title, count = 0, hasFault = false } = props;
  return (
    <Tab id={id} className="panel-tab">
      {title}
      {count > 0 && ` ${formatNumber(count)}`}
      {hasFault && <CircleAlert size={13} role="img" aria-label="needs attention" />}
    </Tab>
  );
}

export function BottomPanel(): ReactNode {
  const tab = usePanelTab();
  const jobCount = useJobs(({ jobs }) => jobs.length);
  const hasFailure = useJobs(({ jobs }) => jobs.some(({ state }) => state === 'failed'));
  const edits = useEdits(({ edits }) => edits);
  const watches = useWatches(({ watches }) => watches);
  const Content = CONTENTS[tab];
  return (
    <section className="panel" aria-label="Activity" onKeyDownCapture={({ key }) => key === 'Escape' && focusPane()}>
      <Tabs className="panel-tabs-frame" selectedKey={tab} onSelectionChange={(key) => showPanel(key as PanelTab)}>
        <div className="panel-bar">
          <TabList className="panel-tabs" aria-label="Activity">
            <Title id="transfers" title="Transfers" count={jobCount} hasFault={hasFailure} />
            <Title id="operations" title="Operations" />
            <Title id="log" title="Log" />
            <Title id="edits" title="Edits" count={edits.length} hasFault={edits.some(needsAttention)} />
            {watches.length > 0 && (
              <Title id="watches" title="Watching" count={watches.length} hasFault={watches.some(watchHasFault)} />
            )}
          </TabList>
          {tab === 'transfers' && <QueueTools />}
          {(tab === 'operations' || tab === 'log') && <HistoryTools name={tab} />}
        </div>
        <TabPanel key={tab} id={tab} className="panel-content">
          <Content />
        </TabPanel>
      </Tabs>
    </section>
  );
}
