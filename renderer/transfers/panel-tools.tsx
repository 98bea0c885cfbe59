import { Gauge, ListX, type LucideIcon, Pause, Play } from 'lucide-react';
import { memo, type ReactNode } from 'react';
import type { HistoryName } from '../../shared/ipc/transfers.ts';
import { call } from '../bridge.ts';
import { findCommand, isEnabled, runCommand } from '../commands/registry.ts';
import { formatSpeed } from '../format.ts';
import { useSettings } from '../settings/store.ts';
import { attempt } from '../shell/notices.ts';
import { Button } from '../ui/button.tsx';
import { FactLine } from './fact-line.tsx';
import { useHistories } from './histories.ts';
import { queueText } from './job-text.ts';
import { useJobs } from './jobs.ts';
import { copyLog } from './log-list.tsx';

interface ToolProps {
  readonly id: string;
  readonly icon: LucideIcon;
  readonly label: string;
}

/** A narrow panel shows the icon in place of the label. Progress does not draw it again. */
const CommandButton = memo(function CommandButton({ id, icon: Icon, label }: ToolProps): ReactNode {
  const enabled = useJobs(() => isEnabled(findCommand(id)));
  return (
    <Button size="small" aria-label={label} isDisabled={!enabled} onPress={() => runCommand(id)}>
      <Icon size={14} aria-hidden />
      <span>{label}</span>
    </Button>
  );
});

export function QueueTools(): ReactNode {
  const jobs = useJobs(({ jobs }) => jobs);
  const limit = useSettings(({ speedLimit }) => speedLimit);
  const resumes = isEnabled(findCommand('transfers.resumeAll')) && !isEnabled(findCommand('transfers.pauseAll'));
  return (
    <div className="panel-tools">
      <FactLine text={queueText(jobs)} />
      <CommandButton
        id="transfers.limit"
        icon={Gauge}
        label={limit === null ? 'No speed limit' : `Limit ${formatSpeed(limit)}`}
      />
      {resumes ? (
        <CommandButton id="transfers.resumeAll" icon={Play} label="Resume all" />
      ) : (
        <CommandButton id="transfers.pauseAll" icon={Pause} label="Pause all" />
      )}
      <CommandButton id="transfers.clearFinished" icon={ListX} label="Clear finished" />
    </div>
  );
}

export function HistoryTools({ name }: { readonly name: HistoryName }): ReactNode {
  const isEmpty = useHistories((histories) => histories[name].length === 0);
  return (
    <div className="panel-tools">
      {name === 'log' && (
        <Button size="small" isDisabled={isEmpty} onPress={() => attempt(copyLog)}>
          Copy log
        </Button>
      )}
      <Button size="small" isDisabled={isEmpty} onPress={() => attempt(() => call('history.clear', name))}>
        Clear
      </Button>
    </div>
  );
}
