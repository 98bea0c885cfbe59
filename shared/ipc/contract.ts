import type { z } from 'zod';
import type { ErrorData } from '../errors.ts';
import { type EditingEvents, editingRequests } from './editing.ts';
import { type PaneEvents, paneRequests } from './panes.ts';
import { type PropertyEvents, propertyRequests } from './properties.ts';
import { type ShellEvents, shellRequests } from './shell.ts';
import { type SiteEvents, siteRequests } from './sites.ts';
import { type SyncEvents, syncRequests } from './sync.ts';
import { type TransferEvents, transferRequests } from './transfers.ts';
import { viewerRequests } from './viewer.ts';

/** Everything that the renderer may ask of the main process. The renderer imports only types from this folder. */
export const requests = {
  ...shellRequests,
  ...paneRequests,
  ...siteRequests,
  ...transferRequests,
  ...syncRequests,
  ...viewerRequests,
  ...editingRequests,
  ...propertyRequests,
};

/** Everything that the main process tells the renderer. */
export type Events = ShellEvents &
  PaneEvents &
  SiteEvents &
  TransferEvents &
  SyncEvents &
  EditingEvents &
  PropertyEvents;
export type EventName = keyof Events;

type Requests = typeof requests;
export type RequestName = keyof Requests;
export type SentArguments<Name extends RequestName> = z.input<Requests[Name]['schema']>;
export type CheckedArguments<Name extends RequestName> = z.output<Requests[Name]['schema']>;
export type RequestResult<Name extends RequestName> = ReturnType<NonNullable<Requests[Name]['result']>>;

/** Electron would reduce a thrown error to its message, so failures travel as values. */
export type Reply = { readonly result: unknown } | { readonly error: ErrorData };

/** What the preload script gives the page, as `window.wherry`. */
export interface Bridge<PageFile> {
  readonly platform: string;
  readonly invoke: (name: string, args: unknown) => Promise<Reply>;
  readonly onEvent: (listener: (name: string, payload: unknown) => void) => void;
  /** Empty for a file that is not on disk. */
  readonly pathForFile: (file: PageFile) => string;
}
