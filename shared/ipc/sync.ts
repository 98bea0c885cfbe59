import { z } from 'zod';
import type { EntryBatch } from '../entry-batch.ts';
import type { ErrorData } from '../errors.ts';
import { type SavedPlan, savedPlanSchema, syncSettingsSchema } from '../saved-plan.ts';
import type { Difference, PlanEntry, PlanFacts, PlanSide, WatchStatus } from '../sync-plan.ts';
import { noArguments, request, urlArgument } from './request.ts';

const ticket = z.int();
const roots = z.strictObject({ left: urlArgument, right: urlArgument });
const query = z.strictObject({
  pattern: z.string().max(4096),
  ignoresCase: z.boolean(),
  type: z.enum(['file', 'directory', 'link']).optional(),
  minSize: z.number().optional(),
  maxSize: z.number().optional(),
  after: z.number().optional(),
  before: z.number().optional(),
});

export interface PlanHead extends PlanFacts {
  readonly entryCount: number;
  /** The side whose folder has to be made. */
  readonly missing: PlanSide | null;
}

/** Some or all of the names of two folders. `folders` is a folder on both sides, whose contents follow. */
export interface ComparedNames {
  readonly path: string;
  readonly names: readonly string[];
  readonly differences: readonly (Difference | 'folders')[];
  readonly error: ErrorData | null;
}

export interface FoundEntries {
  readonly folder: string;
  readonly batch: EntryBatch;
  readonly error: ErrorData | null;
}

export interface WatchSnapshot {
  readonly id: number;
  readonly source: string;
  readonly target: string;
  readonly deletes: boolean;
  readonly status: WatchStatus | { readonly state: 'failed'; readonly error: ErrorData };
  readonly sentAt: number | null;
}

export const syncRequests = {
  /** Ends a comparison, a search or the making of a plan, and forgets the plan. */
  'sync.cancel': request(ticket).returns(),
  'sync.compare': request(z.strictObject({ ticket, roots, showsHidden: z.boolean() })).returns(),
  'sync.isFolder': request(urlArgument).returns<boolean>(),
  'sync.makeFolders': request(urlArgument).returns(),
  'sync.search': request(z.strictObject({ ticket, root: urlArgument, query })).returns(),
  'sync.plan': request(z.strictObject({ ticket, roots, settings: syncSettingsSchema })).returns<PlanHead>(),
  'sync.entries': request(z.strictObject({ ticket, offset: z.int().min(0) })).returns<PlanEntry[]>(),
  /** `sides` has a letter for each entry: the side that is to change, or a dash. */
  'sync.run': request(z.strictObject({ ticket, sides: z.string().regex(/^[lr-]*$/), mayEmpty: z.boolean() })).returns(),
  'sync.savedPlans': request(noArguments).returns<readonly SavedPlan[]>(),
  /** Replaces the plan of the same name. */
  'sync.savePlan': request(savedPlanSchema).returns<readonly SavedPlan[]>(),
  'sync.forgetPlan': request(z.string()).returns<readonly SavedPlan[]>(),
  'sync.watches': request(noArguments).returns<WatchSnapshot[]>(),
  'sync.watch': request(
    z.strictObject({ source: urlArgument, target: urlArgument, settings: syncSettingsSchema }),
  ).returns(),
  'sync.unwatch': request(z.int()).returns(),
};

export interface SyncEvents {
  'sync.compared': { readonly ticket: number; readonly items: readonly ComparedNames[] };
  'sync.found': { readonly ticket: number; readonly items: readonly FoundEntries[] };
  /** How many names a plan has compared, or how many folders a search has read. */
  'sync.progress': { readonly ticket: number; readonly count: number };
  /** A comparison or a search has sent all that it will. */
  'sync.ended': { readonly ticket: number; readonly error: ErrorData | null };
  'sync.watchesChanged': readonly WatchSnapshot[];
}
