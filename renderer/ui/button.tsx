import type { LucideIcon } from 'lucide-react';
import type { ReactNode, Ref } from 'react';
import {
  Button as AriaButton,
  type ButtonProps as AriaButtonProps,
  Tooltip,
  TooltipTrigger,
} from 'react-aria-components';

export interface ButtonProps extends Omit<AriaButtonProps, 'className'> {
  readonly variant?: 'plain' | 'primary' | 'danger' | 'quiet';
  readonly size?: 'regular' | 'small';
  readonly className?: string;
  readonly ref?: Ref<HTMLButtonElement>;
}

export function Button({ variant = 'plain', size = 'regular', className = '', ...props }: ButtonProps): ReactNode {
  return <AriaButton {...props} className={`button ${className}`} data-variant={variant} data-size={size} />;
}

interface IconButtonProps extends Omit<ButtonProps, 'children' | 'variant' | 'size'> {
  readonly icon: LucideIcon;
  /** Its accessible name and its tooltip. */
  readonly label: string;
}

export function IconButton({ icon: Icon, label, className = '', ...props }: IconButtonProps): ReactNode {
  return (
    <TooltipTrigger delay={700}>
      <AriaButton {...props} className={`icon-button ${className}`} aria-label={label}>
        <Icon size={15} aria-hidden />
      </AriaButton>
      <Tooltip className="tooltip" placement="bottom" offset={6}>
        {label}
      </Tooltip>
    </TooltipTrigger>
  );
}
