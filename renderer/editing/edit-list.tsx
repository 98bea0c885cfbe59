import { FolderOpen, Pencil, X } from 'lucide-react';
import type { ReactNode } from 'react';
import { describeError } from '../../shared/errors.ts';
import type { EditSnapshot, EditStatus } from '../../shared/ipc/editing.ts';
import { shortName } from '../../shared/job-summary.ts';
import { Url } from '../../shared/url.ts';
import { formatDate } from '../format.ts';
import { reveal } from '../pane/navigation.ts';
import { placePath } from '../pane/places.ts';
import { attempt } from '../shell/notices.ts';
import { PanelList } from '../transfers/panel-list.tsx';
import { Button, IconButton } from '../ui/button.tsx';
import { StatePill, type Tone } from '../ui/state-pill.tsx';
import { closeEdit, needsAttention, openFile, upload, useEdits } from './edits.ts';

const STATES: Readonly<Record<EditStatus['state'], readonly [string, Tone]>> = {
  current: ['Up to date', 'success'],
  uploading: ['Uploading', 'active'],
  unsent: ['Not sent', 'warning'],
  conflict: ['Conflict', 'warning'],
  failed: ['Failed', 'danger'],
};

function StatusText({ status }: { readonly status: EditStatus }): ReactNode {
  switch (status.state) {
    case 'current':
      return (
        <p>{status.uploadedAt === null ? 'Each save is uploaded' : `Last upload: ${formatDate(status.uploadedAt)}`}</p>
      );
    case 'uploading':
      return <p>Uploading your changes…</p>;
    case 'unsent':
      return <p className="panel-warning">Your changes are on this computer only.</p>;
    case 'conflict':
      return <p className="panel-warning">It changed on the server meanwhile. Your changes are kept here.</p>;
    case 'failed':
      return <p className="panel-error clamped">{describeError(status.error)}</p>;
  }
}

function EditRow({ edit }: { readonly edit: EditSnapshot }): ReactNode {
  const { id, url, localUrl, status } = edit;
  return (
    <div className="panel-row">
      <StatePill state={STATES[status.state]} />
      <div title={new Url(url).displayText}>
        <p className="panel-name truncated">
          <bdi>{shortName(url)}</bdi>
        </p>
        <p className="panel-place truncated">
          <bdi>{placePath(new Url(url).parent().safeHref)}</bdi>
        </p>
      </div>
      <div className="panel-status">
        <StatusText status={status} />
      </div>
      <div className="panel-actions">
        {needsAttention(edit) && (
          <Button size="small" onPress={() => attempt(() => upload(id, 'ask'))}>
            {status.state === 'failed' ? 'Retry' : status.state === 'conflict' ? 'Decide…' : 'Upload'}
          </Button>
        )}
        <IconButton icon={Pencil} label="Open in the editor" onPress={() => attempt(() => openFile(url, 'editor'))} />
        <IconButton icon={FolderOpen} label="Show the local copy" onPress={() => reveal(localUrl)} />
        <IconButton icon={X} label="Stop editing" onPress={() => attempt(() => closeEdit(edit))} />
      </div>
    </div>
  );
}

export function EditList(): ReactNode {
  const edits = useEdits(({ edits }) => edits);
  return (
    <PanelList
      label="Edits"
      rows={edits}
      revealed={(edits.findLast(needsAttention) ?? edits.at(-1))?.id}
      rowHeight={48}
      empty="Press F4 on a remote file to edit it. Each save is uploaded."
      rowProps={({ status }) => ({ 'data-state': status.state })}
    >
      {(edit) => <EditRow edit={edit} />}
    </PanelList>
  );
}
