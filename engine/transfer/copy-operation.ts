import { WherryError } from '../../shared/errors.ts';
import type { Session } from '../operations/session.ts';
import type { NetworkOperation } from '../protocols/network-operation.ts';
import { newJob, TransferJob } from './transfer-job.ts';

const PROGRESS_TIME = 100;

/** A UrlOperator's copy or move: a job that has no journal, and so leaves no partial file whatever its end. */
export async function performCopy(session: Session, operation: NetworkOperation<'copy' | 'move'>): Promise<void> {
  const items = [{ source: operation.url, target: operation.request.to }];
  const stored = newJob({ kind: operation.type, items, onConflict: 'overwrite' });
  const job = new TransferJob(session, stored, 'waiting');
  const report = (): void => {
    const { bytesDone, bytesTotal, isWalking } = job.snapshot();
    if (bytesDone !== operation.bytesDone) operation.reportProgress(bytesDone, isWalking ? -1 : bytesTotal);
  };
  const timer = setInterval(report, PROGRESS_TIME);
  job.start();
  operation.whenStopping(() => job.stop());
  const { state, error, bytesDone } = await job.finished;
  clearInterval(timer);
  if (state === 'done') return operation.reportProgress(bytesDone, bytesDone);
  job.stop();
  await job.settled;
  throw new WherryError(error?.code ?? 'stopped', error ?? {});
}
