import type { ReactNode } from 'react';
import { shortName } from '../../shared/job-summary.ts';
import { Url } from '../../shared/url.ts';
import { placePath } from '../pane/places.ts';
import { attempt } from '../shell/notices.ts';
import { VersionTable } from '../transfers/version-table.tsx';
import { Button } from '../ui/button.tsx';
import { Dialog } from '../ui/dialog.tsx';
import { setAsking, upload, useEdits } from './edits.ts';

/** Asks what to do with a save whose remote file somebody else has changed. */
export function ChangedDialog(): ReactNode {
  const edit = useEdits(({ edits, asking }) =>
    edits.find(({ id, status }) => status.state === 'conflict' && asking.includes(id)),
  );
  if (edit?.status.state !== 'conflict') return null;
  const { id, url } = edit;
  const { local, remote } = edit.status;
  const decideLater = (): void => setAsking(id, false);
  return (
    <Dialog
      key={id}
      role="alertdialog"
      size="medium"
      className="conflict"
      title={
        <>
          “<bdi>{shortName(url)}</bdi>” {remote ? 'has changed on' : 'is gone from'} the server
        </>
      }
      onClose={decideLater}
      footer={
        <>
          <Button autoFocus className="footer-start" onPress={decideLater}>
            Decide later
          </Button>
          {remote && <Button onPress={() => attempt(() => upload(id, 'keepBoth'))}>Keep both</Button>}
          <Button variant={remote ? 'danger' : 'primary'} onPress={() => attempt(() => upload(id, 'overwrite'))}>
            {remote ? 'Overwrite' : 'Upload it again'}
          </Button>
        </>
      }
    >
      <p>
        It was {remote ? 'changed' : 'moved or deleted'} while you were editing, so your save has not been uploaded.
      </p>
      {remote && (
        <>
          <VersionTable
            versions={[
              { title: 'Your version', place: 'This computer', info: local },
              { title: 'On the server', place: placePath(new Url(url).parent().safeHref), info: remote },
            ]}
          />
          <p className="muted">“Keep both” uploads yours under a new name, where later saves go too.</p>
        </>
      )}
    </Dialog>
  );
}
