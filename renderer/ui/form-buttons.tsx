import type { ReactNode } from 'react';
import { Button } from './button.tsx';

interface FormButtonsProps {
  /** The verb on the button that sends the form. */
  readonly action: string;
  readonly onCancel: () => void;
  /** The form cannot be sent yet. */
  readonly isDisabled?: boolean;
}

export function FormButtons({ action, onCancel, isDisabled }: FormButtonsProps): ReactNode {
  return (
    <>
      <Button onPress={onCancel}>Cancel</Button>
      <Button type="submit" variant="primary" isDisabled={isDisabled}>
        {action}
      </Button>
    </>
  );
}
