import { create } from 'zustand';
import { refusal, type Sources, type TransferKind } from '../files/transfer-rules.ts';
import { showTab } from '../pane/navigation.ts';
import { placeName } from '../pane/places.ts';
import { rowAt } from '../pane/row-pointer.ts';
import { setExpanded } from '../pane/selection.ts';
import { activeTab, allTabs } from '../pane/store.ts';
import type { Side } from '../pane/tab.ts';

export interface Point {
  readonly x: number;
  readonly y: number;
}

interface Label extends Point {
  readonly text: string;
  readonly state: 'accepted' | 'refused' | 'nowhere';
}

export const useDragLabel = create<{ label: Label | null }>(() => ({ label: null }));

const HOVER_TIME = 800;
const EDGE = 36;
/** Pixels a millisecond, at the very edge. */
const TOP_SPEED = 0.9;

/** One drag over the window, of rows or from outside: finds the target, shows the verdict, opens and scrolls. */
export class Drag {
  readonly #what: string;
  readonly #sources: Sources;
  #point: Point = { x: -1, y: -1 };
  #kind: TransferKind = 'copy';
  #hovered: { readonly element: Element | null; readonly since: number } = { element: null, since: 0 };
  #marked: Element | null = null;
  #lastFrame = performance.now();
  #frame = requestAnimationFrame(() => this.#tick());

  constructor(what: string, sources: Sources) {
    this.#what = what;
    this.#sources = sources;
  }

  /** Returns the folder that a drop here would go to, or null where there is none or it would be refused. */
  move(point: Point, kind: TransferKind): string | null {
    this.#point = point;
    this.#kind = kind;
    const element = document.elementFromPoint(point.x, point.y)?.closest<HTMLElement>('[data-drop-folder]') ?? null;
    const folder = element?.dataset.dropFolder ?? null;
    const reason = folder === null ? null : refusal(kind, this.#sources, folder);
    const state = folder === null ? 'nowhere' : reason ? 'refused' : 'accepted';
    const name = folder === null ? '' : (element?.dataset.dropName ?? placeName(folder));
    const text =
      folder === null ? this.#what : (reason ?? `${kind === 'copy' ? 'Copy' : 'Move'} ${this.#what} to ${name}`);
    if (element !== this.#hovered.element) this.#hovered = { element, since: performance.now() };
    this.#mark(state === 'accepted' && element ? highlightFor(element) : null);
    document.body.dataset.drag = state;
    const { label } = useDragLabel.getState();
    if (label?.text !== text || label.x !== point.x || label.y !== point.y) {
      useDragLabel.setState({ label: { ...point, text, state } });
    }
    return state === 'accepted' ? folder : null;
  }

  end(): void {
    cancelAnimationFrame(this.#frame);
    this.#mark(null);
    delete document.body.dataset.drag;
    useDragLabel.setState({ label: null });
  }

  #mark(element: Element | null): void {
    if (element === this.#marked) return;
    this.#marked?.removeAttribute('data-drop-here');
    element?.setAttribute('data-drop-here', '');
    this.#marked = element;
  }

  /** What lies under a pointer at rest changes too, as rows scroll and folders open. */
  #tick(): void {
    const now = performance.now();
    const isScrolling = scrollNearEdge(this.#point, Math.min(50, now - this.#lastFrame));
    const isAccepted = this.move(this.#point, this.#kind) !== null;
    const { element, since } = this.#hovered;
    if (isScrolling) this.#hovered = { element, since: now };
    else if (element && now - since > HOVER_TIME) {
      this.#hovered = { element, since: Number.POSITIVE_INFINITY };
      open(element, isAccepted || this.#sources.holders.has(element.getAttribute('data-drop-folder') ?? ''));
    }
    this.#lastFrame = now;
    this.#frame = requestAnimationFrame(() => this.#tick());
  }
}

/** A drop on a file goes to its folder, so that is what lights up. */
function highlightFor(element: HTMLElement): Element {
  if (element.matches('.file-grid, .pane-message')) return element.closest('.pane-body') ?? element;
  if (!element.matches('.file-row')) return element;
  const rows = [...(element.parentElement as Element).querySelectorAll<HTMLElement>('[aria-expanded]')];
  return rows.find(({ dataset }) => dataset.dropFolder === element.dataset.dropFolder) ?? element;
}

function open(element: Element, mayExpand: boolean): void {
  const tab = allTabs().find(({ id }) => String(id) === element.getAttribute('data-tab'));
  const side = element.closest('[data-side]')?.getAttribute('data-side') as Side | undefined;
  const row = side && mayExpand && rowAt(element, side)?.row;
  if (tab) showTab(tab);
  else if (side && row) setExpanded(activeTab(side), row, true);
}

function scrollNearEdge({ x, y }: Point, elapsed: number): boolean {
  let list = document.elementFromPoint(x, y);
  while (list && !(list.scrollHeight > list.clientHeight && getComputedStyle(list).overflowY === 'auto')) {
    list = list.parentElement;
  }
  if (!list) return false;
  const { top, bottom } = list.getBoundingClientRect();
  const depth = Math.max(0, y - (bottom - EDGE)) - Math.max(0, top + EDGE - y);
  const before = list.scrollTop;
  list.scrollTop += Math.round((depth / EDGE) * TOP_SPEED * elapsed);
  return list.scrollTop !== before;
}
