import { join } from 'node:path';
import { app } from 'electron';
import { configFolder } from '../../../engine/storage/config-folder.ts';
import { TransferQueue } from '../../../engine/transfer/transfer-queue.ts';
import { WherryError } from '../../../shared/errors.ts';
import { isUnderWay } from '../../../shared/job-summary.ts';
import type { Settings } from '../../../shared/settings.ts';
import { Url } from '../../../shared/url.ts';
import type { Feature, Shell } from '../feature.ts';
import { settings } from '../sites/settings.ts';
import { DesktopPresence } from './desktop-presence.ts';
import { serveHistories } from './histories.ts';
import { serveQueue } from './queue-requests.ts';

/** Gives a sentence about work that quitting would cut short, or null. */
type QuitCheck = () => string | null | Promise<string | null>;

export interface Transfers extends Feature {
  /** For features that start after this one. */
  readonly queue: () => TransferQueue;
  readonly askBeforeQuitting: (check: QuitCheck) => void;
}

function unfinishedWork(queue: TransferQueue): string | null {
  const count = queue.jobs.filter((job) => isUnderWay(job.snapshot())).length;
  if (count === 0) return null;
  return count === 1
    ? 'A transfer is under way. It will be there at the next start, ready to resume.'
    : `${count.toLocaleString()} transfers are under way. They will be there at the next start, ready to resume.`;
}

/** Hosts the queue, and the histories of operations and of the log. */
export function createTransfers(shell: Shell): Transfers {
  const quitChecks: QuitCheck[] = [];
  let started: TransferQueue | null = null;
  let quitsAnyway = false;
  return {
    queue() {
      if (!started) throw new WherryError('failed', { message: 'The queue of transfers has not started.' });
      return started;
    },
    askBeforeQuitting: (check) => void quitChecks.push(check),
    async start(session) {
      serveHistories(shell, session);
      const queue = new TransferQueue(session, { folder: join(configFolder(), 'queue'), onNotice: shell.notify });
      started = queue;
      serveQueue(shell, queue);

      const takeLimit = ({ speedLimit }: Settings): void => {
        queue.limit = speedLimit;
      };
      takeLimit(settings.value);
      settings.on('change', takeLimit);

      const presence = new DesktopPresence(shell.window);
      queue.on('changed', (jobs) => presence.show(jobs));
      queue.on('finished', (job) => presence.tellEnd(job));
      // A web server makes the folders of an upload by itself, so no operation has told of them.
      queue.on('finished', ({ target }) => shell.events.emit('change', new Url(target).parent()));

      quitChecks.push(() => unfinishedWork(queue));
      shell.handle('transfers.quitAnyway', () => {
        quitsAnyway = true;
        app.quit();
      });
      await queue.restore();
    },
    async mayQuit() {
      const isConfirmed = quitsAnyway;
      quitsAnyway = false;
      // A page that is gone cannot ask, and must not keep the window open.
      if (isConfirmed || shell.window.webContents.isCrashed()) return true;
      const reasons = (await Promise.all(quitChecks.map((check) => check()))).filter((reason) => reason !== null);
      if (reasons.length === 0) return true;
      shell.window.show();
      shell.send('transfers.quitWanted', reasons);
      return false;
    },
    close: () => started?.close(),
  };
}
