import { hasEnded, jobName } from '../../shared/job-summary.ts';
import type { JobSnapshot } from '../../shared/snapshots.ts';
import { call } from '../bridge.ts';
import { reveal } from '../pane/navigation.ts';
import type { MenuEntry, MenuGroups } from '../ui/menu.tsx';
import { isSingleFile } from './job-text.ts';
import { act, findJob, moveJob, showFiles, useJobs } from './jobs.ts';
import { askForLimit } from './limit-dialog.tsx';

/** A job with failures opens on them. */
export function toggleDetails(id: string): void {
  const isExpanded = useJobs.getState().page?.id === id;
  showFiles(isExpanded ? null : { id, list: findJob(id)?.filesFailed ? 'failures' : 'files', offset: 0 });
}

export function jobButtons(job: JobSnapshot): MenuEntry[] {
  const { id } = job;
  const stop = { title: 'Stop', run: () => act(id, 'stop') };
  switch (job.state) {
    case 'done':
      return [{ title: 'Show', run: () => reveal(job.target) }];
    case 'failed':
      return [
        { title: isSingleFile(job) ? 'Retry' : 'Retry failed', run: () => act(id, 'retry') },
        { title: 'Details', run: () => toggleDetails(id) },
      ];
    case 'stopped':
      return [{ title: 'Retry', run: () => act(id, 'retry') }];
    case 'paused':
      return [{ title: 'Resume', run: () => act(id, 'resume') }, stop];
    default:
      return [{ title: 'Pause', run: () => act(id, 'pause') }, stop];
  }
}

export function jobMenu(job: JobSnapshot): MenuGroups {
  const { id } = job;
  const { jobs } = useJobs.getState();
  const place = jobs.findIndex((other) => other.id === id);
  const last = jobs.length - 1;
  const move = (title: string, to: number): MenuEntry => ({
    title,
    isDisabled: to === place || to < 0 || to > last,
    run: () => moveJob(id, to),
  });
  const setLimit = async (): Promise<void> => {
    const limit = await askForLimit(`Speed limit for ${jobName(job)}`, job.limit);
    if (limit !== undefined) await call('transfers.limit', { id, limit });
  };
  const places = [
    { title: 'Show source', run: () => reveal(job.source) },
    { title: 'Show target', run: () => reveal(job.target) },
  ];
  if (hasEnded(job)) return [places, [{ title: 'Remove from the list', run: () => act(id, 'remove') }]];
  return [
    [
      move('Move to the top', 0),
      move('Move up', place - 1),
      move('Move down', place + 1),
      move('Move to the end', last),
    ],
    [{ title: 'Speed limit…', run: setLimit }],
    places,
  ];
}
