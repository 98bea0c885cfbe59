import { type ReactNode, useState } from 'react';
import { describeError } from '../../shared/errors.ts';
import type { PermissionChange, PermissionOutcome } from '../../shared/ipc/properties.ts';
import { displayName } from '../../shared/names.ts';
import { Url } from '../../shared/url.ts';
import { call, listen } from '../bridge.ts';
import { formatCount, formatNumber } from '../format.ts';
import { supports } from '../pane/abilities.ts';
import { type Row, rowUrl } from '../pane/tab.ts';
import { attempt, notify } from '../shell/notices.ts';
import { Button } from '../ui/button.tsx';
import { Checkbox } from '../ui/checkbox.tsx';
import { Dialog } from '../ui/dialog.tsx';
import { Select } from '../ui/select.tsx';
import { Facts } from './facts.tsx';
import { type Bits, commonBits, PermissionEditor } from './permission-editor.tsx';
import './properties.css';

type Inside = PermissionChange['inside'];

type Work =
  | { readonly state: 'editing' }
  | { readonly state: 'applying'; readonly changed: number }
  | { readonly state: 'failed'; readonly outcome: PermissionOutcome };

const REACHES: readonly { value: Inside; label: string }[] = [
  { value: 'nothing', label: 'Only what is selected' },
  { value: 'everything', label: 'The selection and everything inside' },
  { value: 'folders', label: 'The selection and all folders inside' },
  { value: 'files', label: 'All files inside, and no folders' },
];

function Failures({ changed, failed, gaveUp, failures }: PermissionOutcome): ReactNode {
  return (
    <div className="permission-failures selectable" role="alert">
      <p>
        {gaveUp
          ? `Wherry could not go on, and changed ${changed === 0 ? 'nothing' : `only ${formatCount(changed, 'item')}`}.`
          : `${formatCount(failed, 'item')} could not be changed, and ${formatNumber(changed)} changed.`}
        {failed > failures.length && ` These are the first ${failures.length}:`}
      </p>
      <ul>
        {failures.map((error) => (
          <li key={`${error.url} ${error.code} ${error.detail}`}>
            {error.url && <bdi>{new Url(error.url).displayText}: </bdi>}
            {describeError(error)}
          </li>
        ))}
      </ul>
    </div>
  );
}

export function PropertiesDialog(props: { rows: readonly [Row, ...Row[]]; onClose: () => void }): ReactNode {
  const { rows, onClose } = props;
  // Changing a link would change what it leads to, which may lie anywhere.
  const [changeable] = useState(() => rows.filter(({ info }) => info.type !== 'link'));
  const [initial] = useState(() => commonBits(changeable.map(({ info }) => info.permissions)));
  const [bits, setBits] = useState<Bits | null>(initial);
  const [inside, setInside] = useState<Inside>('nothing');
  const [keepsExecute, setKeepsExecute] = useState(true);
  const [work, setWork] = useState<Work>({ state: 'editing' });
  const isSupported = supports(rows[0].folder, 'setAttributes');
  const canChange = isSupported && changeable.length > 0;
  const isApplying = work.state === 'applying';
  const isChanged = bits !== null && (inside !== 'nothing' || bits.set !== initial.set || bits.clear !== initial.clear);

  const apply = async (): Promise<void> => {
    if (!bits || !isChanged || isApplying) return;
    setWork({ state: 'applying', changed: 0 });
    const stopListening = listen('properties.progress', (changed) => setWork({ state: 'applying', changed }));
    const change = { ...bits, inside, keepsExecute };
    const outcome = await call('properties.setPermissions', { urls: changeable.map(rowUrl), change }).finally(() => {
      stopListening();
      setWork({ state: 'editing' });
    });
    if (outcome.failed > 0) return setWork({ state: 'failed', outcome });
    notify(`Changed the permissions of ${formatCount(outcome.changed, 'item')}.`, { tone: 'success' });
    onClose();
  };
  const cancel = (): void => (isApplying ? attempt(() => call('properties.stop')) : onClose());

  return (
    <Dialog
      size="medium"
      title={
        <>
          Properties of{' '}
          {rows.length > 1 ? formatCount(rows.length, 'item') : <bdi>{displayName(rows[0].info.name)}</bdi>}
        </>
      }
      onClose={cancel}
      onSubmit={() => attempt(apply)}
      footer={
        <>
          <p className="footer-start muted" role="status">
            {isApplying && `Changed ${formatCount(work.changed, 'item')} so far…`}
          </p>
          <Button onPress={cancel}>{isApplying ? 'Stop' : canChange ? 'Cancel' : 'Close'}</Button>
          {canChange && (
            <Button type="submit" variant="primary" isDisabled={!isChanged}>
              {isApplying ? 'Applying…' : 'Apply'}
            </Button>
          )}
        </>
      }
    >
      <Facts rows={rows} />
      <h3 className="properties-heading">Permissions</h3>
      {canChange ? (
        <PermissionEditor initial={initial} isDisabled={isApplying} onChange={setBits} />
      ) : (
        <p className="muted">
          {isSupported ? 'A link has the permissions of what it leads to.' : 'This protocol cannot change permissions.'}
        </p>
      )}
      {canChange && changeable.some(({ info }) => info.type === 'directory') && (
        <Select label="Apply to" options={REACHES} value={inside} onChange={setInside} isDisabled={isApplying} />
      )}
      {(inside === 'everything' || inside === 'files') && (
        <Checkbox isSelected={keepsExecute} onChange={setKeepsExecute} isDisabled={isApplying}>
          Files inside keep their execute and special bits
        </Checkbox>
      )}
      {work.state === 'failed' && <Failures {...work.outcome} />}
    </Dialog>
  );
}
