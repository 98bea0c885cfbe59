import { utimesSync, writeFileSync } from 'node:fs';
import { Matches } from '../../../../engine/transfer/sync/matches.ts';
import { makePlan } from '../../../../engine/transfer/sync/plan.ts';
import { PlanJob } from '../../../../engine/transfer/sync/plan-job.ts';
import { newJob, TransferJob } from '../../../../engine/transfer/transfer-job.ts';
import { settleChoices } from '../../../../shared/sync-plan.ts';
import { temporaryFolder } from '../../../support/temporary-folder.ts';

/** At the start of a minute, and old enough for `ls` to show only its day. */
export const LONG_AGO = Date.UTC(2020, 2, 4, 5, 6);

export function setTime(path, time) {
  utimesSync(path, new Date(time), new Date(time));
}

export function edit(path, content, time) {
  writeFileSync(path, content);
  setTime(path, time);
}

export function actionsOf({ entries }) {
  return entries.filter(({ action }) => action).map(({ action, path }) => `${action} ${path}`);
}

export function syncing(session, left, right, settings = {}) {
  const memory = temporaryFolder();
  const notices = [];
  const options = (more = {}) => ({
    session,
    signal: new AbortController().signal,
    roots: { left, right },
    matches: new Matches((text) => notices.push(text), memory),
    settings: { direction: 'toRight', deletes: false, byContent: false, excludes: [], ...settings, ...more },
    retries: 0,
  });
  const plan = (more) => makePlan(options(more));
  const carryOut = async (
    made,
    choices = made.entries.map(({ action }) => action),
    { matches, signal } = options(),
  ) => {
    const planned = await PlanJob.prepare(made, settleChoices(made.entries, choices));
    if (planned.items.length === 0) return null;
    const request = { kind: 'sync', items: planned.items, onConflict: 'fail' };
    const job = new TransferJob(session, newJob(request), 'waiting', { retries: 0 });
    job.start();
    const ending = await job.finished;
    await planned.remember(session, job, matches, signal);
    return ending;
  };
  return {
    memory,
    notices,
    options,
    plan,
    carryOut,
    actions: async (more) => actionsOf(await plan(more)),
    run: async (more) => carryOut(await plan(more)),
  };
}
