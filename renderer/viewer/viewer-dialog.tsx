import { ChevronLeft, ChevronRight } from 'lucide-react';
import { type ReactNode, useEffect, useState } from 'react';
import { shortName } from '../../shared/job-summary.ts';
import { call } from '../bridge.ts';
import { matchesKeys } from '../commands/keys.ts';
import { cursorFile } from '../editing/cursor-file.ts';
import { showError } from '../shell/notices.ts';
import { Button } from '../ui/button.tsx';
import { Dialog } from '../ui/dialog.tsx';
import { FileView } from './file-view.tsx';
import { goToNeighbour, neighbourIndex, type Step } from './neighbours.ts';
import './viewer.css';

export function ViewerDialog({ first, onClose }: { readonly first: string; readonly onClose: () => void }): ReactNode {
  const [url, setUrl] = useState(first);
  const go = (step: Step): void => {
    goToNeighbour(step);
    setUrl(cursorFile() ?? url);
  };
  const close = (): void => {
    call('viewer.stop').catch(showError);
    onClose();
  };
  useEffect(() => {
    // On the window, because nothing has the focus while a file is being read.
    const onKeyDown = (event: KeyboardEvent): void => {
      const actions = { 'Alt+Left': () => go(-1), 'Alt+Right': () => go(1), F3: () => event.repeat || close() };
      const action = Object.entries(actions).find(([keys]) => matchesKeys(event, keys))?.[1];
      if (!action) return;
      event.preventDefault();
      event.stopPropagation();
      action();
    };
    window.addEventListener('keydown', onKeyDown, { capture: true });
    return () => window.removeEventListener('keydown', onKeyDown, { capture: true });
  });
  return (
    <Dialog
      size="full"
      className="viewer"
      title={<bdi>{shortName(url)}</bdi>}
      onClose={close}
      footer={
        <>
          <Button isDisabled={neighbourIndex(-1) === null} onPress={() => go(-1)}>
            <ChevronLeft size={14} aria-hidden /> Previous file
          </Button>
          <Button className="footer-start" isDisabled={neighbourIndex(1) === null} onPress={() => go(1)}>
            Next file <ChevronRight size={14} aria-hidden />
          </Button>
          <Button onPress={close}>Close</Button>
        </>
      }
    >
      <FileView key={url} url={url} />
    </Dialog>
  );
}
