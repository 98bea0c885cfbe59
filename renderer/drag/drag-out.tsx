import { GripVertical } from 'lucide-react';
import { call } from '../bridge.ts';
import { describeRows } from '../files/describe.ts';
import { openTab } from '../pane/navigation.ts';
import { activeSide } from '../pane/store.ts';
import { type Row, rowUrl } from '../pane/tab.ts';
import { notify, showError } from '../shell/notices.ts';
import { startTransfer } from '../transfers/start-transfer.ts';

export function dragOut(urls: string[]): void {
  call('pane.dragOut', urls).catch(showError);
}

/** The system drags only files that are on disk, so remote ones are first downloaded, as a job in the queue. */
export async function downloadToDrag(rows: readonly Row[]): Promise<void> {
  const what = describeRows(rows);
  const folder = await call('pane.makeDragFolder');
  const dismiss = notify(`Downloading ${what}, so that other applications can take it.`);
  const job = await startTransfer({ kind: 'copy', sources: rows.map(rowUrl), targetFolder: folder });
  dismiss();
  if (job?.state !== 'done') return;
  notify(`Downloaded ${what}. Drag it from here to another application.`, {
    tone: 'success',
    content: (
      <button
        type="button"
        className="drag-handle"
        draggable
        title="Drag it out, or press to show it in a new tab"
        onClick={() => openTab(activeSide(), folder)}
        onDragStart={(event) => {
          event.preventDefault();
          dragOut(rows.map((row) => rowUrl({ ...row, folder })));
        }}
      >
        <GripVertical size={14} aria-hidden />
        <bdi className="truncated">{what}</bdi>
      </button>
    ),
  });
}
