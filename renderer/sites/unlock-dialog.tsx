import { type ReactNode, useRef, useState } from 'react';
import { create } from 'zustand';
import { WherryError } from '../../shared/errors.ts';
import { call } from '../bridge.ts';
import { FormError } from '../ui/callout.tsx';
import { Dialog } from '../ui/dialog.tsx';
import { Field } from '../ui/field.tsx';
import { FormButtons } from '../ui/form-buttons.tsx';
import { useAction } from '../ui/use-action.ts';

/** Each asking has a number, so that the end of one cannot close the next. */
const useAsking = create<{ readonly asked: number; readonly ended: number }>(() => ({ asked: 0, ended: 0 }));

export function askToUnlock(): void {
  useAsking.setState(({ asked }) => ({ asked: asked + 1 }));
}

function UnlockForm({ close }: { readonly close: () => void }): ReactNode {
  const [password, setPassword] = useState('');
  const input = useRef<HTMLInputElement>(null);
  const { isBusy, error, run } = useAction();
  const unlock = async (): Promise<void> => {
    if (await call('secrets.unlock', password)) return close();
    input.current?.focus();
    input.current?.select();
    throw new WherryError('loginIncorrect', { message: 'That is not the master password. Try again.' });
  };
  const cancel = (): void =>
    run(() => {
      close();
      return call('secrets.unlock', null);
    });
  return (
    <Dialog
      title="Unlock saved passwords"
      onClose={cancel}
      onSubmit={() => run(unlock)}
      footer={<FormButtons action={isBusy ? 'Unlocking…' : 'Unlock'} onCancel={cancel} />}
    >
      <Field
        label="Master password"
        type="password"
        autoFocus
        description="You type it once after each start."
        inputRef={input}
        isReadOnly={isBusy}
        value={password}
        onChange={setPassword}
      />
      <FormError error={error} />
    </Dialog>
  );
}

export function UnlockDialog(): ReactNode {
  const { asked, ended } = useAsking();
  return asked > ended && <UnlockForm key={asked} close={() => useAsking.setState({ ended: asked })} />;
}
