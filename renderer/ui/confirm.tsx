import type { ReactNode } from 'react';
import { Button } from './button.tsx';
import { Dialog, openDialog } from './dialog.tsx';

export interface Confirmation {
  readonly title: string;
  readonly message: ReactNode;
  /** The verb on the button. */
  readonly action: string;
  /** What cannot be undone: the button is red, and Cancel has the focus. */
  readonly isDestructive?: boolean;
}

export async function confirm({ title, message, action, isDestructive = false }: Confirmation): Promise<boolean> {
  const answer = await openDialog<boolean>((close) => (
    <Dialog
      role="alertdialog"
      title={title}
      onClose={() => close(false)}
      footer={
        <>
          <Button autoFocus={isDestructive} onPress={() => close(false)}>
            Cancel
          </Button>
          <Button autoFocus={!isDestructive} variant={isDestructive ? 'danger' : 'primary'} onPress={() => close(true)}>
            {action}
          </Button>
        </>
      }
    >
      {typeof message === 'string' ? <p>{message}</p> : message}
    </Dialog>
  ));
  return answer === true;
}
