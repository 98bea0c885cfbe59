import { z } from 'zod';
import type { ErrorData } from '../errors.ts';
import { noArguments, request, urlArgument } from './request.ts';

const bits = z.int().min(0).max(0o7777);
const permissionChange = z.strictObject({
  /** Bits in neither mask stay as each entry has them. */
  set: bits,
  clear: bits,
  /** What changes inside the chosen folders. With `files`, the folders themselves stay as they are. */
  inside: z.enum(['nothing', 'everything', 'files', 'folders']),
  /** Files inside the chosen folders keep their execute and special bits, which mean something else on a folder. */
  keepsExecute: z.boolean(),
});
export type PermissionChange = z.infer<typeof permissionChange>;

export interface PermissionOutcome {
  readonly changed: number;
  readonly failed: number;
  /** A failure that every other entry would meet too ended the run, so `failed` does not count them all. */
  readonly gaveUp: boolean;
  /** The first few. */
  readonly failures: readonly ErrorData[];
}

export const propertyRequests = {
  'properties.setPermissions': request(
    z.strictObject({ urls: z.array(urlArgument).min(1), change: permissionChange }),
  ).returns<PermissionOutcome>(),
  /** Has `properties.setPermissions` answer with what it has done so far. */
  'properties.stop': request(noArguments).returns(),
};

export interface PropertyEvents {
  /** How many entries have changed so far. */
  'properties.progress': number;
}
