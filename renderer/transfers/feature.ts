import { jobOutcome } from '../../shared/job-summary.ts';
import type { JobSnapshot } from '../../shared/snapshots.ts';
import { call, listen } from '../bridge.ts';
import { commandsChanged, runCommand } from '../commands/registry.ts';
import { formatCount } from '../format.ts';
import type { Feature } from '../shell/feature.ts';
import { announce, attempt, notify } from '../shell/notices.ts';
import { confirm } from '../ui/confirm.tsx';
import { TRANSFER_COMMANDS } from './commands.ts';
import { ConflictDialog } from './conflict-dialog.tsx';
import { followHistories } from './histories.ts';
import { applyChange, useJobs } from './jobs.ts';
import { focusPanel, isPanelShowing } from './panel-tab.ts';

let isAskingToQuit = false;

async function askToQuit(reasons: readonly string[]): Promise<void> {
  if (isAskingToQuit) return;
  isAskingToQuit = true;
  const isWanted = await confirm({ title: 'Quit with work under way?', message: reasons.join(' '), action: 'Quit' });
  isAskingToQuit = false;
  if (isWanted) await call('transfers.quitAnyway');
}

function tellEnd(job: JobSnapshot): void {
  const text = `${jobOutcome(job)}.`;
  if (job.state !== 'failed' || isPanelShowing('transfers')) announce(text);
  else notify(text, { tone: 'error', action: { label: 'Show', run: () => focusPanel('transfers') } });
}

/** The offer goes once the user has dealt with any of them, because its count is then wrong. */
function offerToResume(count: number): void {
  const text = `${formatCount(count, 'unfinished transfer is', 'unfinished transfers are')} ready to resume.`;
  const dismiss = notify(text, { action: { label: 'Resume', run: () => runCommand('transfers.resumeAll') } });
  const stop = useJobs.subscribe(({ jobs }) => {
    if (jobs.filter(({ state }) => state === 'paused').length >= count) return;
    dismiss();
    stop();
  });
}

async function followQueue(): Promise<void> {
  followHistories();
  listen('transfers.quitWanted', (reasons) => attempt(() => askToQuit(reasons)));
  listen('transfers.finished', tellEnd);
  listen('transfers.changed', (change) => {
    const before = new Map(useJobs.getState().jobs.map(({ id, state }) => [id, state]));
    applyChange(change);
    if (change.order || change.jobs.some(({ id, state }) => before.get(id) !== state)) commandsChanged();
  });
  const paused = await call('transfers.follow');
  if (paused > 0) offerToResume(paused);
}

export const transfers: Feature = { commands: TRANSFER_COMMANDS, start: followQueue, Dialogs: ConflictDialog };
