import { Check, Minus } from 'lucide-react';
import type { ReactNode } from 'react';
import { Checkbox as AriaCheckbox, type CheckboxProps } from 'react-aria-components';

export function Checkbox({
  children,
  ...props
}: Omit<CheckboxProps, 'children' | 'className'> & { readonly children?: ReactNode }): ReactNode {
  const Mark = props.isIndeterminate ? Minus : Check;
  return (
    <AriaCheckbox {...props} className="checkbox">
      <span className="checkbox-box">
        <Mark size={12} strokeWidth={3} aria-hidden />
      </span>
      {children}
    </AriaCheckbox>
  );
}
