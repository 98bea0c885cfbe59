import { type RefObject, useLayoutEffect, useState } from 'react';
import { flushSync } from 'react-dom';

/** In pixels. Every row has this height, and so has the header, so a row's place is plain arithmetic. */
export const ROW_HEIGHT = 27;
const ROWS_BEYOND = 5;
const EDGE = 4;

export interface Viewport {
  /** The rows to draw: those in view, and a few on either side. */
  readonly first: number;
  readonly end: number;
  readonly width: number;
}

export function useViewport(scroller: RefObject<HTMLElement | null>): Viewport {
  const [viewport, setViewport] = useState<Viewport>({ first: 0, end: 0, width: 0 });
  useLayoutEffect(() => {
    const element = scroller.current as HTMLElement;
    const measure = (): void => {
      const { scrollTop, clientHeight, offsetWidth: width } = element;
      const first = Math.max(0, Math.floor(scrollTop / ROW_HEIGHT) - ROWS_BEYOND);
      const end = first + Math.ceil(clientHeight / ROW_HEIGHT) + 2 * ROWS_BEYOND;
      setViewport((old) =>
        old.first === first && old.end === end && old.width === width ? old : { first, end, width },
      );
    };
    // At once, so that a jump of the scroll bar never shows a frame without rows.
    const onScroll = (): void => flushSync(measure);
    const observer = new ResizeObserver(measure);
    measure();
    observer.observe(element);
    element.addEventListener('scroll', onScroll, { passive: true });
    return () => {
      observer.disconnect();
      element.removeEventListener('scroll', onScroll);
    };
  }, [scroller]);
  return viewport;
}

export function rowsPerPage(scroller: Element): number {
  return Math.max(1, Math.floor(scroller.clientHeight / ROW_HEIGHT) - 2);
}

export function scrollToRow(scroller: Element, index: number): void {
  const top = index * ROW_HEIGHT;
  const least = top + 2 * (ROW_HEIGHT + EDGE) - scroller.clientHeight;
  scroller.scrollTop = Math.min(top, Math.max(least, scroller.scrollTop));
}
