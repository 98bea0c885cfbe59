import { ChevronDown, ChevronRight, Ellipsis } from 'lucide-react';
import { memo, type ReactNode, useEffect, useState } from 'react';
import { describeError } from '../../shared/errors.ts';
import { hasEnded, jobName, shareDone } from '../../shared/job-summary.ts';
import type { JobSnapshot } from '../../shared/snapshots.ts';
import { formatCount, formatDuration, formatNumber } from '../format.ts';
import { placePath } from '../pane/places.ts';
import { attempt } from '../shell/notices.ts';
import { Button, IconButton } from '../ui/button.tsx';
import { type MenuAnchor, showContextMenu } from '../ui/menu.tsx';
import { StatePill } from '../ui/state-pill.tsx';
import { FactLine } from './fact-line.tsx';
import { jobButtons, jobMenu, toggleDetails } from './job-actions.ts';
import { endsOf, fileCountText, isSingleFile, progressText, stateOf } from './job-text.ts';
import { findJob } from './jobs.ts';

export const JOB_DRAG_TYPE = 'application/x-wherry-job';

function Countdown({ until }: { readonly until: number }): ReactNode {
  const [, setTicks] = useState(0);
  useEffect(() => {
    const timer = setInterval(() => setTicks((ticks) => ticks + 1), 250);
    return () => clearInterval(timer);
  }, []);
  const seconds = Math.ceil((until - Date.now()) / 1000);
  return seconds > 0 ? `Trying again in ${formatDuration(seconds)}.` : 'Trying again now.';
}

function JobStatus({ job }: { readonly job: JobSnapshot }): ReactNode {
  const { state, error, retryAt, notes, filesFailed } = job;
  const share = shareDone([job]);
  const hasBar = !hasEnded(job) && (state === 'running' || Boolean(share));
  const tally = !isSingleFile(job) && filesFailed > 0 && job.filesDone + filesFailed > 1;
  return (
    <div className="panel-status">
      {hasBar && <progress aria-label={`Progress of ${jobName(job)}`} value={share ?? undefined} />}
      {state === 'failed' && error ? (
        <p className="panel-error clamped">
          {tally && `${formatNumber(filesFailed)} failed, ${formatNumber(job.filesDone)} done. `}
          {describeError(error)}
        </p>
      ) : (
        state !== 'retrying' && <FactLine text={progressText(job)} />
      )}
      {!hasEnded(job) && state !== 'paused' && retryAt !== null && (
        <p className="panel-warning clamped">
          <Countdown until={retryAt} /> {error && describeError(error)}
        </p>
      )}
      {notes.length > 0 && (
        <p className="panel-warning clamped">
          {notes.length > 1 && `${formatCount(notes.length, 'note')}: `}
          {notes[0]}
        </p>
      )}
    </div>
  );
}

function openMenu(id: string, at: MenuAnchor): void {
  const job = findJob(id);
  if (job) attempt(() => showContextMenu(jobName(job), at, jobMenu(job)));
}

/** Buttons are costly to draw, and only the job's state changes these. */
const JobActions = memo(
  function JobActions({ job }: { readonly job: JobSnapshot }): ReactNode {
    return (
      <div className="panel-actions">
        {jobButtons(job).map(({ title, run }, index) => (
          <Button key={index} size="small" onPress={() => attempt(run)}>
            {title}
          </Button>
        ))}
        <IconButton
          icon={Ellipsis}
          label="More"
          aria-haspopup="menu"
          onPress={({ target }) => openMenu(job.id, target.getBoundingClientRect())}
        />
      </div>
    );
  },
  ({ job: before }, { job }) => before.id === job.id && before.state === job.state && !hasEnded(job),
);

const DetailsButton = memo(function DetailsButton({ id, isExpanded }: { id: string; isExpanded: boolean }): ReactNode {
  const icon = isExpanded ? ChevronDown : ChevronRight;
  return (
    <IconButton icon={icon} label="Files and details" aria-expanded={isExpanded} onPress={() => toggleDetails(id)} />
  );
});

export const JobRow = memo(function JobRow(props: { readonly job: JobSnapshot; readonly isExpanded: boolean }) {
  const { job, isExpanded } = props;
  const name = jobName(job);
  const [from, to] = endsOf(job);
  const arrow = job.isTwoWay ? '⇄' : '→';
  return (
    // biome-ignore lint/a11y/noStaticElementInteractions: the row's More button does all this by keyboard
    <div
      className="panel-row"
      draggable
      onDragStart={({ dataTransfer }) => dataTransfer.setData(JOB_DRAG_TYPE, job.id)}
      onContextMenu={({ clientX, clientY }) => openMenu(job.id, { x: clientX, y: clientY })}
    >
      <StatePill state={stateOf(job)} />
      <div className="panel-subject job-subject">
        <DetailsButton id={job.id} isExpanded={isExpanded} />
        <p className="panel-name truncated" title={name}>
          <bdi>{name}</bdi>
          {fileCountText(job)}
        </p>
        <p className="panel-place truncated" title={`${from.displayText} ${arrow} ${to.displayText}`}>
          <bdi>{placePath(from.safeHref)}</bdi> {arrow} <bdi>{placePath(to.safeHref)}</bdi>
        </p>
      </div>
      <JobStatus job={job} />
      <JobActions job={job} />
    </div>
  );
});
