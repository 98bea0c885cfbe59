import { z } from 'zod';
import type { SyncSettings } from './sync-plan.ts';
import { Url } from './url.ts';

/** What makes a plan, under a name. The plan itself is made afresh each time. */
export interface SavedPlan {
  readonly name: string;
  readonly left: string;
  readonly right: string;
  readonly settings: SyncSettings;
}

export const syncSettingsSchema: z.ZodType<SyncSettings, SyncSettings> = z.strictObject({
  direction: z.enum(['toRight', 'toLeft', 'both']),
  deletes: z.boolean(),
  byContent: z.boolean(),
  excludes: z.array(z.string()).readonly(),
});

const folder = z
  .string()
  .refine((text) => new Url(text).isValid, 'This address is not valid.')
  .transform((text) => new Url(text).safeHref);

export const savedPlanSchema: z.ZodType<SavedPlan, SavedPlan> = z.strictObject({
  name: z.string().trim().min(1).max(100),
  left: folder,
  right: folder,
  settings: syncSettingsSchema,
});
