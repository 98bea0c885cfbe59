import { shell as desktop } from 'electron';
import { statIfPresent } from '../../../engine/operations/folders.ts';
import { inParallel } from '../../../engine/operations/in-parallel.ts';
import type { Session } from '../../../engine/operations/session.ts';
import { localPath } from '../../../engine/protocols/file/local-path.ts';
import { NetworkOperation } from '../../../engine/protocols/network-operation.ts';
import { UrlOperator } from '../../../engine/url-operator.ts';
import { toWherryError, WherryError } from '../../../shared/errors.ts';
import type { RemovalFailure } from '../../../shared/ipc/panes.ts';
import { windowsNameProblem } from '../../../shared/names.ts';
import type { Url } from '../../../shared/url.ts';
import type { Shell } from '../feature.ts';

const REMOVALS_AT_ONCE = 8;

/** Serves the requests that make, rename and delete. Copies and moves go through the queue. */
export function serveChanging({ handle, events }: Shell, session: Session): void {
  const operator = (url: Url): UrlOperator => new UrlOperator(url, { session });

  /** Windows would take `a:b` for a hidden stream of `a`, and `a\b` for a path. */
  const newEntry = (folder: Url, name: string): Url => {
    const url = folder.child(name);
    const message = session.facts(url).names === 'windows' ? windowsNameProblem(name) : null;
    if (message) throw new WherryError('invalidName', { url, message });
    return url;
  };

  const trash = async (url: Url): Promise<void> => {
    const operation = new NetworkOperation('remove', url, {}, [url.safeHref]);
    events.emit('operation', operation);
    await operation.perform(() => moveToTrash(url));
    events.emit('change', url.parent());
    await operation;
  };

  handle('pane.makeFolder', ({ folder, name }) => operator(newEntry(folder, name)).mkdir());
  handle('pane.makeFile', async ({ folder, name }) => {
    const url = newEntry(folder, name);
    if (await statIfPresent(session, url, { lane: 'browse' })) throw new WherryError('alreadyExists', { url });
    await operator(url).put('');
  });
  handle('pane.rename', ({ url, name }) => operator(url).rename(url, newEntry(url.parent(), name)));
  handle('pane.remove', async ({ urls, toTrash }) => {
    const failures: RemovalFailure[] = [];
    await inParallel(urls, REMOVALS_AT_ONCE, async (url) => {
      try {
        await (toTrash ? trash(url) : operator(url).remove(url, { recursive: true }));
      } catch (thrown) {
        failures.push({ url: url.safeHref, error: toWherryError(thrown, url).toJSON() });
      }
    });
    return failures;
  });
}

async function moveToTrash(url: Url): Promise<void> {
  const path = url.isLocalFile ? localPath(url) : null;
  const message = 'This could not be moved to the trash.';
  if (typeof path !== 'string') throw new WherryError('unsupported', { message });
  await desktop.trashItem(path).catch((cause: unknown) => {
    throw new WherryError('failed', { message, cause });
  });
}
