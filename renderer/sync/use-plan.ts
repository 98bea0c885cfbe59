import { useEffect, useState } from 'react';
import { type ErrorData, toWherryError } from '../../shared/errors.ts';
import type { SavedPlan } from '../../shared/saved-plan.ts';
import type { PlanEntry } from '../../shared/sync-plan.ts';
import { call, listen } from '../bridge.ts';
import { nextTicket } from '../pane/listings.ts';
import { showError } from '../shell/notices.ts';
import { EditedPlan } from './edited-plan.ts';

export type Planning =
  | { readonly state: 'comparing'; readonly count: number }
  | { readonly state: 'failed'; readonly error: ErrorData }
  | { readonly state: 'ready'; readonly edited: EditedPlan };

/** Lets typing pause before the folders are listed again. */
const PAUSE = 250;

async function loadPlan(ticket: number, { left, right, settings }: SavedPlan): Promise<EditedPlan> {
  const head = await call('sync.plan', { ticket, roots: { left, right }, settings });
  const entries: PlanEntry[] = [];
  while (entries.length < head.entryCount)
    entries.push(...(await call('sync.entries', { ticket, offset: entries.length })));
  return EditedPlan.of({ ...head, ticket, entries });
}

/** Makes the plan, and again whenever `recipe` is another object. */
export function usePlan(recipe: SavedPlan): [Planning, (edited: EditedPlan) => void] {
  const [known, setKnown] = useState<{ readonly recipe: SavedPlan; readonly planning: Planning } | null>(null);
  useEffect(() => {
    const ticket = nextTicket();
    let isAwaited = true;
    const tell = (planning: Planning): void => {
      if (isAwaited) setKnown({ recipe, planning });
      isAwaited &&= planning.state === 'comparing';
    };
    const stop = listen(
      'sync.progress',
      (progress) => progress.ticket === ticket && tell({ state: 'comparing', count: progress.count }),
    );
    const load = (): Promise<void> =>
      loadPlan(ticket, recipe).then(
        (edited) => tell({ state: 'ready', edited }),
        (thrown) => tell({ state: 'failed', error: toWherryError(thrown).toJSON() }),
      );
    const timer = setTimeout(load, known ? PAUSE : 0);
    return () => {
      isAwaited = false;
      stop();
      clearTimeout(timer);
      call('sync.cancel', ticket).catch(showError);
    };
  }, [recipe]);
  return [
    known?.recipe === recipe ? known.planning : { state: 'comparing', count: 0 },
    (edited) => setKnown({ recipe, planning: { state: 'ready', edited } }),
  ];
}
