import { homedir } from 'node:os';
import { urlOfPath } from '../../../engine/protocols/file/local-path.ts';
import type { Url } from '../../../shared/url.ts';
import type { Feature, Shell } from '../feature.ts';
import { serveBrowsing } from './browsing.ts';
import { serveChanging } from './changing.ts';
import { serveDragOut } from './drag-out.ts';
import { FolderWatcher } from './folder-watcher.ts';
import { WorkspaceFile } from './workspace-file.ts';

const GATHER_TIME = 100;

export function createPanes(shell: Shell, launchAddresses: readonly string[]): Feature {
  const { handle, send, events, notify } = shell;
  const file = new WorkspaceFile(notify);
  const unopened = [...launchAddresses];
  const changed = new Set<string>();

  const noteChange = (folder: Url): void => {
    if (changed.size === 0) setTimeout(tellChanges, GATHER_TIME);
    changed.add(folder.safeHref);
  };
  const tellChanges = (): void => {
    send('pane.foldersChanged', [...changed]);
    changed.clear();
  };
  const watcher = new FolderWatcher(noteChange);
  const dragOut = serveDragOut(shell);

  events.on('change', noteChange);
  handle('pane.watch', (folders) => watcher.watch(folders));
  handle('pane.start', async () => {
    const workspace = await file.read();
    return { home: urlOfPath(homedir()).safeHref, workspace, addresses: unopened.splice(0) };
  });
  handle('pane.saveWorkspace', (workspace) => file.saveSoon(workspace));

  return {
    start(session): void {
      serveBrowsing(shell, session, () => watcher.revive());
      serveChanging(shell, session);
    },
    async close(): Promise<void> {
      watcher.watch([]);
      await Promise.all([file.flush(), dragOut.close()]);
    },
  };
}
