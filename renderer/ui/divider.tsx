import { type KeyboardEvent, type PointerEvent, type ReactNode, useRef } from 'react';

interface DividerProps {
  readonly label: string;
  /** Of the line itself. */
  readonly orientation: 'vertical' | 'horizontal';
  readonly value: number;
  readonly range: readonly [least: number, most: number];
  /** How the value changes for each pixel to the right or down, given the size of the divider's parent. */
  readonly perPixel: (parent: DOMRect) => number;
  readonly onChange: (value: number) => void;
  /** What a double click goes back to. */
  readonly usual?: number;
}

const KEY_STEPS: Readonly<Record<string, number>> = { ArrowLeft: -20, ArrowUp: -20, ArrowRight: 20, ArrowDown: 20 };

/** A line that is dragged, or moved with the arrow keys. */
export function Divider({ label, orientation, value, range, perPixel, onChange, usual }: DividerProps): ReactNode {
  const [least, most] = range;
  const grip = useRef({ at: 0, value });
  const position = (event: PointerEvent): number => (orientation === 'vertical' ? event.clientX : event.clientY);
  const move = (line: Element, from: number, pixels: number): void => {
    const rate = perPixel((line.parentElement as Element).getBoundingClientRect());
    onChange(Math.max(least, Math.min(most, from + pixels * rate)));
  };
  const onKeyDown = (event: KeyboardEvent): void => {
    const step = KEY_STEPS[event.key];
    if (!step) return;
    event.preventDefault();
    move(event.currentTarget, value, step);
  };
  return (
    <hr
      className="divider"
      tabIndex={0}
      aria-label={label}
      aria-orientation={orientation}
      aria-valuenow={Math.round(((value - least) / (most - least)) * 100)}
      onKeyDown={onKeyDown}
      onDoubleClick={() => usual !== undefined && onChange(usual)}
      onMouseDown={(event) => event.preventDefault()}
      onPointerDown={(event) => {
        grip.current = { at: position(event), value };
        event.currentTarget.setPointerCapture(event.pointerId);
      }}
      onPointerMove={(event) => {
        if (!event.currentTarget.hasPointerCapture(event.pointerId)) return;
        move(event.currentTarget, grip.current.value, position(event) - grip.current.at);
      }}
    />
  );
}
