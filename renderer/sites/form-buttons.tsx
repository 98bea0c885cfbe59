import type { ReactNode } from 'react';
import { Button } from '../ui/button.tsx';

interface FormButtonsProps {
  /** The verb on the button that sends the form. */
  readonly action: string;
  readonly onCancel: () => void;
}

export function FormButtons({ action, onCancel }: FormButtonsProps): ReactNode {
  return (
    <>
      <Button onPress={onCancel}>Cancel</Button>
      <Button type="submit" variant="primary">
        {action}
      </Button>
    </>
  );
}
