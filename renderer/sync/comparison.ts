import { create } from 'zustand';
import type { ErrorData } from '../../shared/errors.ts';
import { call, listen } from '../bridge.ts';
import { commandsChanged } from '../commands/registry.ts';
import { nextTicket, useListings } from '../pane/listings.ts';
import { folderKey } from '../pane/places.ts';
import { type RowMarker, setRowMarker } from '../pane/row-marks.ts';
import { onPanesChange, useWorkspace } from '../pane/store.ts';
import { showError } from '../shell/notices.ts';
import { type Counts, Marks, SAME } from './marks.ts';
import { type Folders, paneFolders, pathBelow } from './pane-folders.ts';
import { endOf } from './streamed.ts';

interface ComparisonState {
  readonly isOn: boolean;
  readonly showsOnlyDifferences: boolean;
  /** Null while the panes do not show two different folders. */
  readonly result: { readonly counts: Counts; readonly isBusy: boolean; readonly error: ErrorData | null } | null;
}

const LEAST_REST = 400;
/** Folders that keep changing are compared for at most a third of the time. */
const REST_FACTOR = 2;

export const useComparison = create<ComparisonState>(() => ({
  isOn: false,
  showsOnlyDifferences: false,
  result: null,
}));

/** While the same two folders are compared again, the earlier marks stay on show. */
let shown: Marks | null = null;
let running: { readonly ticket: number; readonly marks: Marks } | null = null;
let isStale = false;
let rest = LEAST_REST;
let timer: ReturnType<typeof setTimeout> | undefined;

function show(): void {
  const marks = shown;
  useComparison.setState({
    result: marks && { counts: { ...marks.counts }, isBusy: running?.marks === marks, error: marks.error },
  });
  const mark: RowMarker['mark'] = (row, tab) => marks?.markOf(row, tab.side) ?? null;
  const hides: RowMarker['hides'] = (row, tab) => mark(row, tab) === SAME;
  setRowMarker(marks && { mark, hides: useComparison.getState().showsOnlyDifferences ? hides : undefined });
}

async function compare(marks: Marks): Promise<void> {
  const ticket = nextTicket();
  const startedAt = performance.now();
  const { showsHidden } = useWorkspace.getState();
  running = { ticket, marks };
  isStale = false;
  const error = await endOf(ticket, call('sync.compare', { ticket, roots: marks.roots, showsHidden }));
  marks.isComplete = !error;
  marks.error = error ?? marks.error;
  if (running?.ticket !== ticket) return;
  running = null;
  shown = marks;
  rest = Math.max(LEAST_REST, (performance.now() - startedAt) * REST_FACTOR);
  show();
  if (isStale) compareAgain();
}

function compareAgain(): void {
  isStale = true;
  if (running || !shown) return;
  const { roots } = shown;
  timer ??= setTimeout(() => {
    timer = undefined;
    void compare(new Marks(roots));
  }, rest);
}

function wantedRoots(): Folders | null {
  const roots = useComparison.getState().isOn ? paneFolders() : null;
  return roots?.left === roots?.right ? null : roots;
}

function followPanes(): void {
  const roots = wantedRoots();
  if (roots?.left === shown?.roots.left && roots?.right === shown?.roots.right) return;
  if (running) call('sync.cancel', running.ticket).catch(showError);
  clearTimeout(timer);
  timer = undefined;
  running = null;
  shown = roots && new Marks(roots);
  if (shown) void compare(shown);
  show();
}

export function setComparing(isOn: boolean): void {
  useComparison.setState(isOn ? { isOn } : { isOn, showsOnlyDifferences: false });
  followPanes();
  commandsChanged();
}

export function setOnlyDifferences(showsOnlyDifferences: boolean): void {
  useComparison.setState({ showsOnlyDifferences });
  setComparing(showsOnlyDifferences || useComparison.getState().isOn);
  show();
}

function isCompared(folder: string): boolean {
  return shown !== null && Object.values(shown.roots).some((root) => pathBelow(root, folder) !== null);
}

export function followComparison(): void {
  // Later, so that both panes moving together count as one change.
  onPanesChange(() => queueMicrotask(followPanes));
  useWorkspace.subscribe(({ showsHidden }, before) => {
    if (shown && showsHidden !== before.showsHidden) compareAgain();
  });
  listen('sync.compared', ({ ticket, items }) => {
    if (running?.ticket !== ticket) return;
    for (const item of items) running.marks.add(item);
    if (running.marks === shown) show();
  });
  listen('pane.foldersChanged', (folders) => {
    if (shown && folders.map(folderKey).some(isCompared)) compareAgain();
  });
  useListings.subscribe((listings, before) => {
    const wasRefreshed = (folder: string): boolean =>
      before[folder]?.state === 'refreshing' && listings[folder]?.state === 'done';
    if (shown && Object.keys(listings).filter(wasRefreshed).some(isCompared)) compareAgain();
  });
}
