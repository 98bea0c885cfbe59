import type { ReactNode } from 'react';
import { call } from '../bridge.ts';
import { attempt } from '../shell/notices.ts';
import { Button } from '../ui/button.tsx';
import { Field, type FieldProps } from '../ui/field.tsx';

interface PathFieldProps extends FieldProps {
  readonly isFolder?: boolean;
  readonly onChange: (path: string) => void;
}

/** A local path, typed or chosen in the system's dialog. */
export function PathField({ isFolder = false, className = '', ...field }: PathFieldProps): ReactNode {
  const choose = async (): Promise<void> => {
    const path = await call('sites.choosePath', { title: field.label, isFolder });
    if (path !== null) field.onChange(path);
  };
  return (
    <div className={`path-field ${className}`}>
      <Field {...field} />
      <Button aria-label={`Choose: ${field.label}`} onPress={() => attempt(choose)}>
        Choose…
      </Button>
    </div>
  );
}
