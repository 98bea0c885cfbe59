import { isUnderWay } from '../../shared/job-summary.ts';
import type { JobSnapshot } from '../../shared/snapshots.ts';
import { call } from '../bridge.ts';
import type { Command } from '../commands/command.ts';
import { changeSettings, useSettings } from '../settings/store.ts';
import { useJobs } from './jobs.ts';
import { askForLimit } from './limit-dialog.tsx';
import { focusPanel, type PanelTab } from './panel-tab.ts';

function onAll(
  action: 'pauseAll' | 'resumeAll' | 'clearFinished',
  title: string,
  appliesTo: (job: JobSnapshot) => boolean,
): Command {
  return {
    id: `transfers.${action}`,
    title,
    menu: ['Transfers', 5],
    isEnabled: () => useJobs.getState().jobs.some(appliesTo),
    run: () => call('transfers.actOnAll', action),
  };
}

function showing(tab: PanelTab, title: string, keys: string): Command {
  return { id: `panel.${tab}`, title, keys: [keys], menu: ['Transfers', 7], run: () => focusPanel(tab) };
}

async function setOverallLimit(): Promise<void> {
  const speedLimit = await askForLimit('Speed limit for all transfers', useSettings.getState().speedLimit);
  if (speedLimit !== undefined) await changeSettings({ speedLimit });
}

export const TRANSFER_COMMANDS: readonly Command[] = [
  onAll('pauseAll', 'Pause all transfers', isUnderWay),
  onAll('resumeAll', 'Resume all transfers', ({ state }) => state === 'paused'),
  onAll('clearFinished', 'Clear finished transfers', ({ state }) => state === 'done' || state === 'stopped'),
  { id: 'transfers.limit', title: 'Speed limit…', menu: ['Transfers', 6], run: setOverallLimit },
  showing('transfers', 'Show transfers', 'Alt+1'),
  showing('operations', 'Show operations', 'Alt+2'),
  showing('log', 'Show log', 'Alt+3'),
  showing('edits', 'Show edited files', 'Alt+4'),
];
