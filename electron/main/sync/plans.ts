import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Session } from '../../../engine/operations/session.ts';
import { Matches } from '../../../engine/transfer/sync/matches.ts';
import { makePlan, type Plan } from '../../../engine/transfer/sync/plan.ts';
import { PlanJob } from '../../../engine/transfer/sync/plan-job.ts';
import type { TransferQueue } from '../../../engine/transfer/transfer-queue.ts';
import { WherryError } from '../../../shared/errors.ts';
import type { JobSnapshot } from '../../../shared/snapshots.ts';
import {
  actionOn,
  type Choices,
  type PlanEntry,
  settleChoices,
  totalsOf,
  type Version,
} from '../../../shared/sync-plan.ts';
import type { Shell } from '../feature.ts';
import { settings } from '../sites/settings.ts';
import { Feed, ROWS_PER_MESSAGE } from './feed.ts';
import { RETRIES } from './looking.ts';
import type { Tickets } from './tickets.ts';

function versionOf(info: Version | null): Version | null {
  return info && { type: info.type, size: info.size, modified: info.modified };
}

async function choicesOf(entries: readonly PlanEntry[], sides: string): Promise<Choices> {
  const choices = entries.map((entry, index) => {
    const action = sides[index] === '-' ? null : actionOn(entry, sides[index] === 'l' ? 'left' : 'right');
    if (sides.length === entries.length && (!action || !entry.isFixed || action === entry.action)) return action;
    throw new WherryError('invalidArgument', { message: 'These choices do not fit the plan.' });
  });
  await nextTurn();
  return settleChoices(entries, choices);
}

/** Makes plans, keeps them while the page shows them, and hands them to the queue. */
export function servePlans(
  { handle, send, notify }: Shell,
  session: Session,
  tickets: Tickets,
  queue: TransferQueue,
): void {
  const plans = new Map<number, Plan>();
  const planOf = (ticket: number): Plan => {
    const plan = plans.get(ticket);
    if (!plan) throw new WherryError('stopped');
    return plan;
  };
  /** By job. A failed job may be tried again. */
  const running = new Map<string, PlanJob>();
  queue.on('finished', ({ id, state }: JobSnapshot) => {
    const job = queue.find(id);
    if (job) void running.get(id)?.remember(session, job, new Matches(notify), new AbortController().signal);
    for (const other of running.keys()) if (other === id ? state === 'done' : !queue.find(other)) running.delete(other);
  });

  handle('sync.plan', async ({ ticket, roots, settings }) => {
    const signal = tickets.open(ticket);
    let count = 0;
    const feed = new Feed(() => send('sync.progress', { ticket, count }));
    const onProgress = (compared: number): void => {
      count = compared;
      feed.tick();
    };
    const plan = await makePlan({
      session,
      signal,
      roots,
      settings,
      onProgress,
      matches: new Matches(notify),
      retries: RETRIES,
    });
    signal.throwIfAborted();
    plans.set(ticket, plan);
    signal.addEventListener('abort', () => plans.delete(ticket));
    const { files, problems, notes, missing, entries } = plan;
    return { files, problems, notes, missing, entryCount: entries.length };
  });

  handle('sync.entries', ({ ticket, offset }) =>
    planOf(ticket)
      .entries.slice(offset, offset + ROWS_PER_MESSAGE)
      .map((entry) => ({ ...entry, left: versionOf(entry.left), right: versionOf(entry.right) })),
  );

  handle('sync.run', async ({ ticket, sides, mayEmpty }) => {
    const plan = planOf(ticket);
    tickets.cancel(ticket);
    const choices = await choicesOf(plan.entries, sides);
    await nextTurn();
    if (totalsOf(plan.entries, choices, plan.files).emptied && !mayEmpty) {
      throw new WherryError('invalidArgument', { message: 'This plan would delete every file of one side.' });
    }
    const planned = await PlanJob.prepare(plan, choices);
    const job = queue.add({ kind: 'sync', items: planned.items, onConflict: 'ask', verify: settings.value.verify });
    running.set(job.id, planned);
  });
}
