import { chmod } from 'node:fs/promises';
import { basename } from 'node:path';
import { shell as desktop } from 'electron';
import type { Session } from '../../../engine/operations/session.ts';
import { localPath } from '../../../engine/protocols/file/local-path.ts';
import { WherryError } from '../../../shared/errors.ts';
import type { Url } from '../../../shared/url.ts';
import type { Feature, Shell } from '../feature.ts';
import { settings } from '../sites/settings.ts';
import type { Transfers } from '../transfers/feature.ts';
import { startEditor } from './editor.ts';
import { Edits } from './edits.ts';
import { mayRunWhenOpened } from './executables.ts';

async function existingPath(session: Session, url: Url): Promise<string> {
  await session.run('stat', url, { follow: true });
  const path = localPath(url);
  if (typeof path === 'string') return path;
  throw new WherryError('invalidName', {
    url,
    message: 'A path that is not UTF-8 cannot be passed on. Rename it first.',
  });
}

async function openWithSystem(path: string): Promise<void> {
  const detail = await desktop.openPath(path);
  if (detail) throw new WherryError('failed', { message: `The system could not open “${basename(path)}”.`, detail });
}

/** Opens files in other programs, and uploads what they save of remote ones. */
export function createEditing(shell: Shell, transfers: Transfers): Feature {
  let started: Edits | null = null;
  return {
    async start(session) {
      const edits = new Edits(shell, session, transfers.queue());
      started = edits;
      shell.handle('editing.list', () => edits.snapshots());
      shell.handle('editing.upload', ({ id, ifChanged }) => edits.find(id).upload(ifChanged));
      shell.handle('editing.close', async ({ id, discards }) => {
        const edit = edits.find(id);
        if (!discards && (await edit.hasUnsentChanges())) return 'unsent';
        await edits.remove(edit);
        return 'closed';
      });
      shell.handle('editing.open', async ({ url, program, mayRun }) => {
        const path = url.isLocalFile ? await existingPath(session, url) : (await edits.open(url)).path;
        if (program === 'system' && !url.isLocalFile && (await mayRunWhenOpened(path))) {
          if (!mayRun) return 'executable';
          await chmod(path, 0o700);
        }
        await (program === 'editor' ? startEditor(settings.value.editorCommand, path) : openWithSystem(path));
        return 'opened';
      });
      transfers.askBeforeQuitting(async () => {
        const count = await edits.countUnsent();
        if (count === 0) return null;
        const subject = count === 1 ? 'An edited file has' : `${count} edited files have`;
        return `${subject} not been uploaded. Your changes are kept for the next start.`;
      });
      await edits.restore();
    },
    close: () => started?.release(),
  };
}
