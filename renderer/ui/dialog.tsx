import { Fragment, type ReactNode } from 'react';
import { Dialog as AriaDialog, Heading, Modal, ModalOverlay } from 'react-aria-components';
import { create } from 'zustand';

export interface DialogProps {
  readonly title: ReactNode;
  /** Escape calls it too. */
  readonly onClose: () => void;
  /** Makes the dialog a form, which Enter and a `type="submit"` button send. */
  readonly onSubmit?: () => void;
  /** The buttons, with the main one last. */
  readonly footer?: ReactNode;
  readonly size?: 'small' | 'medium' | 'large' | 'full';
  readonly role?: 'dialog' | 'alertdialog';
  readonly className?: string;
  readonly children: ReactNode;
}

/** A modal dialog that is open for as long as it is mounted. */
export function Dialog(props: DialogProps): ReactNode {
  const { title, onClose, onSubmit, footer, size = 'small', role, className = '', children } = props;
  const content = (
    <>
      <Heading slot="title" className="dialog-title">
        {title}
      </Heading>
      <div className="dialog-body">{children}</div>
      {footer && <div className="dialog-footer">{footer}</div>}
    </>
  );
  return (
    <ModalOverlay className="dialog-backdrop" isOpen onOpenChange={onClose}>
      <Modal className={`dialog ${className}`} data-size={size}>
        <AriaDialog className="dialog-content" role={role}>
          {onSubmit ? (
            <form
              className="dialog-content"
              onSubmit={(event) => {
                event.preventDefault();
                event.stopPropagation();
                onSubmit();
              }}
            >
              {content}
            </form>
          ) : (
            content
          )}
        </AriaDialog>
      </Modal>
    </ModalOverlay>
  );
}

const useOpenDialogs = create<{ dialogs: readonly { id: number; node: ReactNode }[] }>(() => ({ dialogs: [] }));
let lastId = 0;

/** Mounts what `render` returns until it calls `close`, and resolves with what it passed. */
export function openDialog<Result = never>(
  render: (close: (result?: Result) => void) => ReactNode,
): Promise<Result | undefined> {
  const id = ++lastId;
  return new Promise((resolve) => {
    const node = render((result) => {
      useOpenDialogs.setState(({ dialogs }) => ({ dialogs: dialogs.filter((dialog) => dialog.id !== id) }));
      resolve(result);
    });
    useOpenDialogs.setState(({ dialogs }) => ({ dialogs: [...dialogs, { id, node }] }));
  });
}

export function OpenDialogs(): ReactNode {
  return useOpenDialogs(({ dialogs }) => dialogs).map(({ id, node }) => <Fragment key={id}>{node}</Fragment>);
}

/** A dialog or a menu has the keyboard. */
export function isOverlayOpen(): boolean {
  return document.querySelector('[role="dialog"], [role="alertdialog"], [role="menu"]') !== null;
}
