import { type ReactNode, useEffect, useState } from 'react';
import { describeError, toWherryError } from '../../shared/errors.ts';
import type { FolderSize } from '../../shared/ipc/panes.ts';
import { call } from '../bridge.ts';
import { formatCount, formatExactSize, formatSize } from '../format.ts';
import { nextTicket } from '../pane/listings.ts';
import { type Row, rowUrl } from '../pane/tab.ts';
import { showError } from '../shell/notices.ts';

/** Adds up what the folders hold, for as long as it is mounted. `start` counts the files that are chosen beside them. */
export function FolderTotal(props: { readonly folders: readonly Row[]; readonly start: FolderSize }): ReactNode {
  const [{ folders, start }] = useState(props);
  const [text, setText] = useState('Counting…');
  useEffect(() => {
    const ticket = nextTicket();
    let isMounted = true;
    const count = async (): Promise<string> => {
      let { bytes, files, isExact } = start;
      for (const folder of folders) {
        if (!isMounted) break;
        const size = await call('pane.folderSize', { ticket, url: rowUrl(folder) });
        bytes += size.bytes;
        files += size.files;
        isExact &&= size.isExact;
      }
      return `${isExact ? formatExactSize(bytes) : `About ${formatSize(bytes)}`} in ${formatCount(files, 'file')}`;
    };
    count().then(setText, (thrown) => setText(describeError(toWherryError(thrown))));
    return () => {
      isMounted = false;
      call('pane.cancel', ticket).catch(showError);
    };
  }, [folders, start]);
  return text;
}
