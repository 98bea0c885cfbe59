import type { ReactNode } from 'react';
import { Field, type FieldProps } from '../ui/field.tsx';

/** A whole row of a `form-grid`. The placeholder says what holds while it is empty. */
export function ProxyField(field: Omit<FieldProps, 'label' | 'description' | 'className'>): ReactNode {
  return (
    <Field
      {...field}
      label="Proxy"
      className="whole"
      description="socks5://host:port or http://user:password@host:port, or none to connect directly."
    />
  );
}
