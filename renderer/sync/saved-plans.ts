import { create } from 'zustand';
import type { SavedPlan } from '../../shared/saved-plan.ts';
import { call } from '../bridge.ts';
import type { Command } from '../commands/command.ts';
import { useCommands } from '../commands/registry.ts';

const COMMAND_PREFIX = 'sync.saved ';

export const useSavedPlans = create<{ plans: readonly SavedPlan[] }>(() => ({ plans: [] }));

export async function savePlan(plan: SavedPlan): Promise<void> {
  useSavedPlans.setState({ plans: await call('sync.savePlan', plan) });
}

export async function forgetPlan(name: string): Promise<void> {
  useSavedPlans.setState({ plans: await call('sync.forgetPlan', name) });
}

/** Keeps a command for each saved plan, so that the palette and the menu run it in one step. */
export async function followSavedPlans(run: (plan: SavedPlan) => unknown): Promise<void> {
  const commandOf = (plan: SavedPlan): Command => ({
    id: COMMAND_PREFIX + plan.name,
    title: `Run “${plan.name}”`,
    menu: ['Tools', 4],
    run: () => run(plan),
  });
  useSavedPlans.subscribe(({ plans }) =>
    useCommands.setState(({ commands }) => ({
      commands: [...commands.filter(({ id }) => !id.startsWith(COMMAND_PREFIX)), ...plans.map(commandOf)],
    })),
  );
  useSavedPlans.setState({ plans: await call('sync.savedPlans') });
}
