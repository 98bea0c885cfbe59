import { describeRows } from '../files/describe.ts';
import { sourcesOf, type TransferKind, transfer } from '../files/transfer-rules.ts';
import { type Row, rowUrl } from '../pane/tab.ts';
import { attempt } from '../shell/notices.ts';
import { Drag, type Point } from './drag.ts';
import { downloadToDrag, dragOut } from './drag-out.tsx';

interface RowPress {
  readonly rows: () => readonly Row[];
  /** The press has become a drag. */
  readonly onStart: () => void;
  /** The press has ended without becoming one. */
  readonly onClick: () => void;
}

const LEAST_DISTANCE = 5;

function kindOf({ shiftKey }: { readonly shiftKey: boolean }): TransferKind {
  return shiftKey ? 'move' : 'copy';
}

function isOutside({ x, y }: Point): boolean {
  return x < 0 || y < 0 || x >= window.innerWidth || y >= window.innerHeight;
}

/**
 * Follows a press on a row. The page tracks the pointer itself, because the system's drag can neither show a verdict
 * that changes nor carry a remote file. It hands local files over to the system as they leave the window.
 */
export function watchRowDrag(press: PointerEvent, { rows: chosenRows, onStart, onClick }: RowPress): void {
  const listening = new AbortController();
  const options = { capture: true, signal: listening.signal };
  let point: Point = { x: press.clientX, y: press.clientY };
  let rows: readonly Row[] = [];
  let drag: Drag | null = null;

  const end = (): void => {
    listening.abort();
    drag?.end();
  };
  const isLocal = (): boolean => rows[0]?.folder.startsWith('file:') === true;
  const onMove = (event: PointerEvent): void => {
    // The release went to another window.
    if (event.buttons === 0) {
      end();
      return;
    }
    point = { x: event.clientX, y: event.clientY };
    if (!drag && Math.hypot(point.x - press.clientX, point.y - press.clientY) < LEAST_DISTANCE) return;
    if (!drag) {
      onStart();
      rows = chosenRows();
      drag = new Drag(describeRows(rows), sourcesOf(rows));
    }
    drag.move(point, kindOf(event));
    // The menu bar lies just above the page, and is easy to touch on the way to a tab.
    if (!isOutside({ x: point.x, y: point.y < 0 ? Math.min(0, point.y + 40) : point.y }) || !isLocal()) return;
    end();
    dragOut(rows.map(rowUrl));
  };
  const onRelease = (event: PointerEvent): void => {
    const kind = kindOf(event);
    const targetFolder = drag?.move(point, kind);
    end();
    if (!drag) onClick();
    else if (targetFolder) attempt(() => transfer({ kind, sources: rows.map(rowUrl), targetFolder }));
    else if (isOutside(point) && !isLocal()) attempt(() => downloadToDrag(rows));
  };
  const onKey = (event: KeyboardEvent): void => {
    if (!drag) return;
    event.stopPropagation();
    if (event.key === 'Escape') end();
    else drag.move(point, kindOf(event));
  };
  window.addEventListener('pointermove', onMove, options);
  window.addEventListener('pointerup', onRelease, options);
  window.addEventListener('pointercancel', end, options);
  window.addEventListener('contextmenu', end, options);
  window.addEventListener('keydown', onKey, options);
  window.addEventListener('keyup', onKey, options);
}
