import { type ReactNode, useState } from 'react';
import { WherryError } from '../../shared/errors.ts';
import { call } from '../bridge.ts';
import { notify } from '../shell/notices.ts';
import { Button } from '../ui/button.tsx';
import { Callout, FormError } from '../ui/callout.tsx';
import { Dialog, openDialog } from '../ui/dialog.tsx';
import { Field } from '../ui/field.tsx';
import { FormButtons } from '../ui/form-buttons.tsx';
import { useAction } from '../ui/use-action.ts';

const SHORTEST_PASSWORD = 8;

/** In an `offer`, a password is waiting to be saved, and nothing would protect it. */
type Occasion = 'offer' | 'set' | 'change';

const TITLES: Readonly<Record<Occasion, string>> = {
  offer: 'Protect your passwords',
  set: 'Set a master password',
  change: 'Change the master password',
};

function MasterPasswordDialog({ occasion, close }: { occasion: Occasion; close: () => void }): ReactNode {
  const isOffer = occasion === 'offer';
  const [password, setPassword] = useState('');
  const [again, setAgain] = useState('');
  const { error, run } = useAction();
  const setMaster = async (): Promise<void> => {
    const message =
      (password.length < SHORTEST_PASSWORD && `Use ${SHORTEST_PASSWORD} characters or more.`) ||
      (password !== again && 'The two passwords differ. Type them again.');
    if (message) throw new WherryError('invalidArgument', { message });
    await call('secrets.protect', { kind: 'master', password });
    notify('Saved passwords are protected by the master password.', { tone: 'success' });
    close();
  };
  const neverSave = (): Promise<void> => call('secrets.protect', { kind: 'memory' }).then(close);
  return (
    <Dialog
      title={TITLES[occasion]}
      size={isOffer ? 'medium' : 'small'}
      onClose={close}
      onSubmit={() => run(setMaster)}
      footer={
        <>
          {isOffer && (
            <Button className="footer-start" onPress={() => run(neverSave)}>
              Keep in memory only
            </Button>
          )}
          <FormButtons action="Set master password" onCancel={close} />
        </>
      }
    >
      {isOffer && (
        <Callout tone="warning">
          This system has no key store that protects passwords, and Wherry never saves one unprotected. Set a master
          password, or keep passwords in memory only, until you quit.
        </Callout>
      )}
      <Field
        label={occasion === 'change' ? 'New master password' : 'Master password'}
        type="password"
        autoFocus
        description={`${SHORTEST_PASSWORD} characters or more. You type it once after each start. It cannot be recovered.`}
        value={password}
        onChange={setPassword}
      />
      <Field label="The same again" type="password" value={again} onChange={setAgain} />
      <FormError error={error} />
    </Dialog>
  );
}

export function askForMasterPassword(occasion: Occasion): Promise<undefined> {
  return openDialog((close) => <MasterPasswordDialog occasion={occasion} close={() => close()} />);
}

let isWanted = false;
let turn: Promise<unknown> = Promise.resolve();

/** Many passwords cause one offer. */
export function offerProtection(): void {
  if (isWanted) return;
  isWanted = true;
  void turn.then(async () => {
    await askForMasterPassword('offer');
    isWanted = false;
  });
}

/** Keeps the offer from covering the dialogs of `work`. */
export function afterwardsOfferProtection(work: () => Promise<void>): Promise<void> {
  const done = work();
  turn = Promise.allSettled([done]);
  return done;
}
