import { join } from 'node:path';
import { z } from 'zod';
import { configFolder } from '../../../engine/storage/config-folder.ts';
import { StoredFile, type StoredFormat } from '../../../engine/storage/stored-file.ts';
import { type SavedPlan, savedPlanSchema } from '../../../shared/saved-plan.ts';
import type { Shell } from '../feature.ts';

const FORMAT: StoredFormat<{ plans: readonly SavedPlan[] }> = {
  version: 1,
  empty: () => ({ plans: [] }),
  parse: (stored) => z.object({ plans: z.array(savedPlanSchema) }).parse(stored),
};

export function serveSavedPlans({ handle, notify }: Shell): void {
  const file = new StoredFile(join(configFolder(), 'plans.json'), FORMAT, notify);
  const replace = async (name: string, added: readonly SavedPlan[]): Promise<readonly SavedPlan[]> => {
    const stored = await file.update(({ plans }) => ({
      plans: [...plans.filter((plan) => plan.name !== name), ...added].sort((one, other) =>
        one.name.localeCompare(other.name),
      ),
    }));
    return stored.plans;
  };
  handle('sync.savedPlans', async () => (await file.read()).plans);
  handle('sync.savePlan', (plan) => replace(plan.name, [plan]));
  handle('sync.forgetPlan', (name) => replace(name, []));
}
