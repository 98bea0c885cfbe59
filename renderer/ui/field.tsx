import type { ReactNode, Ref } from 'react';
import { FieldError, Input, Label, Text, TextField, type TextFieldProps } from 'react-aria-components';

export interface FieldProps extends Omit<TextFieldProps, 'className' | 'children'> {
  readonly label: string;
  readonly description?: ReactNode;
  /** Shown below the field, which it marks as invalid. */
  readonly error?: string | null;
  readonly placeholder?: string;
  readonly className?: string;
  readonly inputRef?: Ref<HTMLInputElement>;
}

export function Field(props: FieldProps): ReactNode {
  const { label, description, error, placeholder, className = '', inputRef, ...rest } = props;
  return (
    <TextField validationBehavior="aria" isInvalid={Boolean(error)} {...rest} className={`field ${className}`}>
      <Label className="field-label">{label}</Label>
      <Input className="input" placeholder={placeholder} ref={inputRef} />
      {description && (
        <Text slot="description" className="field-description">
          {description}
        </Text>
      )}
      <FieldError className="field-error">{error && <span role="alert">{error}</span>}</FieldError>
    </TextField>
  );
}
