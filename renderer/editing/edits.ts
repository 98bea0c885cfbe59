import { create } from 'zustand';
import { describeError } from '../../shared/errors.ts';
import type { EditSnapshot, IfChanged } from '../../shared/ipc/editing.ts';
import { shortName } from '../../shared/job-summary.ts';
import { Url } from '../../shared/url.ts';
import { call, listen } from '../bridge.ts';
import { formatCount } from '../format.ts';
import { announce, notify } from '../shell/notices.ts';
import { focusPanel, isPanelShowing, showPanel } from '../transfers/panel-tab.ts';
import { confirm } from '../ui/confirm.tsx';

interface Edits {
  readonly edits: readonly EditSnapshot[];
  /** The ids of those whose conflict is to be asked about. */
  readonly asking: readonly string[];
}

export const useEdits = create<Edits>(() => ({ edits: [], asking: [] }));
const SHOW = { label: 'Show', run: () => focusPanel('edits') };
/** What takes back each edit's last notice. */
const dismissals = new Map<string, () => void>();

export function needsAttention({ status: { state } }: EditSnapshot): boolean {
  return state !== 'current' && state !== 'uploading';
}

export function setAsking(id: string, isAsking: boolean): void {
  useEdits.setState(({ asking }) => ({
    asking: [...asking.filter((other) => other !== id), ...(isAsking ? [id] : [])],
  }));
}

function tellOutcome({ id, url, status }: EditSnapshot): void {
  dismissals.get(id)?.();
  if (status.state === 'conflict') setAsking(id, true);
  else if (status.state === 'failed') {
    const text = `Your changes to ${shortName(url)} are kept on this computer. ${describeError(status.error)}`;
    if (isPanelShowing('edits')) announce(text);
    else dismissals.set(id, notify(text, { tone: 'error', action: SHOW }));
  } else if (status.state === 'current' && status.uploadedAt !== null) {
    const text = `Uploaded ${shortName(url)}.`;
    if (isPanelShowing('edits')) announce(text);
    else notify(text, { tone: 'success' });
  }
}

export async function followEdits(): Promise<void> {
  listen('editing.changed', (edits) => {
    const before = new Map(useEdits.getState().edits.map(({ id, status }) => [id, status.state]));
    useEdits.setState({ edits });
    for (const edit of edits)
      if (before.get(edit.id) === 'uploading' && edit.status.state !== 'uploading') tellOutcome(edit);
  });
  const edits = await call('editing.list');
  useEdits.setState({ edits });
  const waiting = edits.filter(needsAttention).length;
  if (waiting > 0) {
    const subject = formatCount(waiting, 'edited file has', 'edited files have');
    notify(`${subject} not been uploaded.`, { tone: 'warning', action: SHOW });
  }
}

export async function openFile(url: string, program: 'editor' | 'system'): Promise<void> {
  const { isLocalFile, host } = new Url(url);
  if (!isLocalFile) showPanel('transfers');
  const answer = await call('editing.open', { url, program, mayRun: false });
  if (answer === 'executable') {
    const isWanted = await confirm({
      title: 'Run a program from a server?',
      message: `“${shortName(url)}” from ${host} is a program or a script. Opening it may run it, with access to all your files. View (F3) and Edit (F4) show it without running it.`,
      action: 'Open anyway',
      isDestructive: true,
    });
    if (isWanted) await call('editing.open', { url, program, mayRun: true });
  } else if (!isLocalFile && program === 'editor') showPanel('edits');
}

export async function upload(id: string, ifChanged: IfChanged): Promise<void> {
  setAsking(id, false);
  dismissals.get(id)?.();
  await call('editing.upload', { id, ifChanged });
}

export async function closeEdit({ id, url }: EditSnapshot): Promise<void> {
  if ((await call('editing.close', { id, discards: false })) === 'unsent') {
    const isWanted = await confirm({
      title: 'Discard your changes?',
      message: `Your last changes to “${shortName(url)}” have not been uploaded. Closing deletes the only copy of them.`,
      action: 'Discard changes',
      isDestructive: true,
    });
    if (!isWanted) return;
    await call('editing.close', { id, discards: true });
  }
  dismissals.get(id)?.();
  dismissals.delete(id);
}
