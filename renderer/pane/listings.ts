import { create } from 'zustand';
import { unpackEntries } from '../../shared/entry-batch.ts';
import { type ErrorData, toWherryError, WherryError } from '../../shared/errors.ts';
import type { ListingEnd } from '../../shared/ipc/panes.ts';
import type { UrlInfo } from '../../shared/url-info.ts';
import { call, listen } from '../bridge.ts';
import { showError } from '../shell/notices.ts';
import { mergeByName, sortKeyOf } from './order.ts';
import { folderKey } from './places.ts';
import type { Row } from './tab.ts';

export interface Listing extends ListingEnd {
  /** While it is `refreshing`, the rows are those of the listing before. */
  readonly state: 'loading' | 'refreshing' | 'done' | 'failed';
  /** In name order. */
  readonly rows: readonly Row[];
  readonly byName: ReadonlyMap<string, Row>;
}

/** A listing that is arriving. */
interface Reading {
  readonly ticket: number;
  readonly folder: string;
  readonly before: Listing | undefined;
  readonly byName: Map<string, Row>;
  readonly startedAt: number;
  rows: readonly Row[];
  /** Those that have come since `rows` was last put in order. */
  readonly arrived: Row[];
  shownAt: number;
  showTimer?: ReturnType<typeof setTimeout>;
}

export const NO_LISTING: Listing = {
  state: 'loading',
  rows: [],
  byName: new Map(),
  error: null,
  problems: [],
  problemCount: 0,
};

const SHOW_INTERVAL = 250;
const LEAST_REST = 250;
/** A folder that keeps changing is listed for at most a fifth of the time. */
const REST_FACTOR = 4;

/** By `folderKey`: the folders that tabs show or have expanded. Both panes share them. */
export const useListings = create<Readonly<Record<string, Listing>>>(() => ({}));

const readings = new Map<string, Reading>();
const restUntil = new Map<string, number>();
const stale = new Set<string>();
/** A page that loads afresh must not take the answers to the one before for its own. */
let lastTicket = Date.now();
let lastRowId = 0;

/** Names a request so that it can be cancelled, and so that answers to an older one are dropped. */
export function nextTicket(): number {
  return ++lastTicket;
}

export function createRow(folder: string, info: UrlInfo, id: number = ++lastRowId): Row {
  return { id, folder, info, sortKey: sortKeyOf(info) };
}

export function followListings(): void {
  listen('pane.listing', ({ ticket, batch, end }) => {
    const reading = [...readings.values()].find((candidate) => candidate.ticket === ticket);
    if (!reading) return;
    add(reading, unpackEntries(batch));
    if (end) finish(reading, end);
    else if (reading.before) orderedRows(reading);
    else showSoon(reading);
  });
}

function add(reading: Reading, entries: readonly UrlInfo[]): void {
  for (const info of entries) {
    if (reading.byName.has(info.name)) continue;
    const row = createRow(reading.folder, info, reading.before?.byName.get(info.name)?.id);
    reading.byName.set(info.name, row);
    reading.arrived.push(row);
  }
}

function orderedRows(reading: Reading): readonly Row[] {
  reading.rows = mergeByName(reading.rows, reading.arrived.splice(0));
  return reading.rows;
}

function showSoon(reading: Reading): void {
  const show = (): void => {
    reading.showTimer = undefined;
    reading.shownAt = performance.now();
    useListings.setState({ [reading.folder]: { ...NO_LISTING, rows: orderedRows(reading), byName: reading.byName } });
  };
  if (reading.shownAt === 0) show();
  else reading.showTimer ??= setTimeout(show, reading.shownAt + SHOW_INTERVAL - performance.now());
}

function finish(reading: Reading, end: ListingEnd): void {
  const { folder, byName, startedAt } = reading;
  const rows = orderedRows(reading);
  const now = performance.now();
  clearTimeout(reading.showTimer);
  readings.delete(folder);
  restUntil.set(folder, now + Math.min(5000, Math.max(LEAST_REST, (now - startedAt) * REST_FACTOR)));
  useListings.setState({ [folder]: { ...end, state: end.error ? 'failed' : 'done', rows, byName } });
  if (stale.delete(folder)) folderChanged(folder);
}

function failure(error: ErrorData): ListingEnd {
  return { error, problems: [], problemCount: 0 };
}

function cancel(folder: string): void {
  const reading = readings.get(folder);
  stale.delete(folder);
  if (!reading) return;
  clearTimeout(reading.showTimer);
  readings.delete(folder);
  call('pane.cancel', reading.ticket).catch(showError);
}

function list(folder: string, isAutomatic = false): void {
  cancel(folder);
  const known = useListings.getState()[folder];
  const before = known && (known.state === 'done' || known.state === 'refreshing') ? known : undefined;
  const ticket = nextTicket();
  const reading: Reading = {
    ticket,
    folder,
    before,
    byName: new Map(),
    startedAt: performance.now(),
    rows: [],
    arrived: [],
    shownAt: 0,
  };
  readings.set(folder, reading);
  useListings.setState({ [folder]: before ? { ...before, state: 'refreshing' } : NO_LISTING });
  call('pane.list', { ticket, url: folder, isAutomatic }).catch((thrown) => {
    if (readings.get(folder) === reading) finish(reading, failure(toWherryError(thrown).toJSON()));
  });
}

/** Lists a folder again now, if a tab has it. */
export function refreshFolder(url: string): void {
  const folder = folderKey(url);
  if (folder in useListings.getState()) list(folder);
}

/** Lists a folder again, once the listing under way has ended and the folder has had its rest. */
export function folderChanged(folder: string): void {
  if (stale.has(folder) || !(folder in useListings.getState())) return;
  stale.add(folder);
  if (readings.has(folder)) return;
  const listIfStale = (): void => {
    if (stale.has(folder) && !readings.has(folder)) list(folder, true);
  };
  setTimeout(listIfStale, (restUntil.get(folder) ?? 0) - performance.now());
}

/** Keeps the rows that have come, and marks the listing as stopped. */
export function stopListing(folder: string): void {
  const reading = readings.get(folder);
  if (!reading) return;
  cancel(folder);
  if (reading.before) useListings.setState({ [folder]: { ...reading.before, state: 'done' } });
  else finish(reading, failure(new WherryError('stopped', { message: 'You stopped this listing.' }).toJSON()));
}

/** Lists those of `shown` that are new, and forgets every listing that is not in `kept`. */
export function keepListings(shown: readonly string[], kept: ReadonlySet<string>): void {
  const listings = useListings.getState();
  const dropped = Object.keys(listings).filter((folder) => !kept.has(folder));
  for (const folder of dropped) {
    cancel(folder);
    restUntil.delete(folder);
  }
  if (dropped.length > 0) {
    useListings.setState(Object.fromEntries(Object.entries(listings).filter(([folder]) => kept.has(folder))), true);
  }
  for (const folder of shown) if (!(folder in useListings.getState())) list(folder);
}
