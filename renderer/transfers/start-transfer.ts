import type { ConflictPolicy } from '../../shared/questions.ts';
import type { JobSnapshot } from '../../shared/snapshots.ts';
import { call } from '../bridge.ts';
import { showError } from '../shell/notices.ts';
import { showPanel } from './panel-tab.ts';

export interface TransferRequest {
  readonly kind: 'copy' | 'move';
  readonly sources: readonly string[];
  /** Each source keeps its name there. */
  readonly targetFolder: string;
  /** `rename`, with the sources' own folder as the target, duplicates them. */
  readonly onConflict?: ConflictPolicy;
}

/** Queues a job, and resolves when it has ended. Null means that it could not start, which a notice explains. */
export async function startTransfer(request: TransferRequest): Promise<JobSnapshot | null> {
  showPanel('transfers');
  try {
    return await call('transfers.run', { ...request, sources: [...request.sources] });
  } catch (thrown) {
    showError(thrown);
    return null;
  }
}
