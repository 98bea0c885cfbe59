import { CircleAlert, CircleCheck, Info, TriangleAlert } from 'lucide-react';
import { type ReactNode, useEffect, useRef } from 'react';
import './callout.css';

const ICONS = { info: Info, success: CircleCheck, warning: TriangleAlert, danger: CircleAlert } as const;

export function Callout({ tone, children }: { tone: keyof typeof ICONS; children: ReactNode }): ReactNode {
  const Icon = ICONS[tone];
  return (
    <div className="callout" data-tone={tone}>
      <Icon size={16} aria-hidden />
      <div className="selectable">{children}</div>
    </div>
  );
}

/** A form's failure, which is announced and scrolled to. */
export function FormError({ error }: { readonly error: string | null }): ReactNode {
  const box = useRef<HTMLDivElement>(null);
  useEffect(() => {
    if (error) box.current?.scrollIntoView({ block: 'nearest' });
  }, [error]);
  return (
    error && (
      <div role="alert" ref={box}>
        <Callout tone="danger">{error}</Callout>
      </div>
    )
  );
}
