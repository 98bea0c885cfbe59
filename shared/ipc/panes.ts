import { z } from 'zod';
import type { EntryBatch } from '../entry-batch.ts';
import type { ErrorData } from '../errors.ts';
import type { ProtocolOperationType } from '../snapshots.ts';
import type { ListingProblem } from '../url-info.ts';
import { noArguments, request, urlArgument } from './request.ts';

const columnName = z.enum(['size', 'modified', 'permissions', 'owner']);
const sort = z.object({ by: z.enum(['name', ...columnName.options]), descending: z.boolean() });
const savedPane = z.object({
  /** A tab with no URL shows the connect form. */
  tabs: z.array(z.object({ url: z.string().nullable(), sort })).min(1),
  activeTab: z.int().min(0),
  columns: z.array(z.object({ name: columnName, width: z.number().min(1).max(2000), visible: z.boolean() })),
});

/** What comes back after a restart. */
export const savedWorkspace = z.object({
  left: savedPane,
  right: savedPane,
  activeSide: z.enum(['left', 'right']),
  layout: z.object({
    /** The left pane's share of the width, and the bottom panel's of the height. */
    split: z.number().min(0).max(1),
    panel: z.number().min(0).max(1),
    showsSidebar: z.boolean(),
    showsPanel: z.boolean(),
  }),
  showsHidden: z.boolean(),
  /** Folders that were opened, the latest first. */
  visited: z.array(z.string()).max(1000),
});
export type SavedWorkspace = z.infer<typeof savedWorkspace>;
export type SavedPane = z.infer<typeof savedPane>;
export type ColumnName = z.infer<typeof columnName>;
export type Sort = z.infer<typeof sort>;

export interface PanesStart {
  readonly home: string;
  readonly workspace: SavedWorkspace | null;
  /** The URLs and folders of the command line. */
  readonly addresses: readonly string[];
}

export interface ListingEnd {
  /** The first few of `problemCount`. */
  readonly problems: readonly ListingProblem[];
  readonly problemCount: number;
  readonly error: ErrorData | null;
}

export interface FolderSize {
  readonly bytes: number;
  readonly files: number;
  /** False where a folder could not be read, or a size is an estimate. */
  readonly isExact: boolean;
}

export interface RemovalFailure {
  readonly url: string;
  readonly error: ErrorData;
}

const ticket = z.int();
const newEntry = z.strictObject({ folder: urlArgument, name: z.string() });

export const paneRequests = {
  'pane.start': request(noArguments).returns<PanesStart>(),
  'pane.saveWorkspace': request(savedWorkspace).returns(),
  /** The entries, and then the end, come as `pane.listing` events with this ticket. */
  'pane.list': request(z.strictObject({ ticket, url: urlArgument, isAutomatic: z.boolean() })).returns(),
  'pane.folderSize': request(z.strictObject({ ticket, url: urlArgument })).returns<FolderSize>(),
  'pane.cancel': request(ticket).returns(),
  /** For completing an address. Empty where the folder cannot be listed. */
  'pane.folderNames': request(urlArgument).returns<string[]>(),
  'pane.operations': request(urlArgument).returns<ProtocolOperationType[]>(),
  'pane.freeSpace': request(urlArgument).returns<number | null>(),
  /** The local folders on show, in place of those before. */
  'pane.watch': request(z.array(urlArgument)).returns(),
  'pane.makeFolder': request(newEntry).returns(),
  'pane.makeFile': request(newEntry).returns(),
  'pane.rename': request(z.strictObject({ url: urlArgument, name: z.string() })).returns(),
  'pane.remove': request(z.strictObject({ urls: z.array(urlArgument), toTrash: z.boolean() })).returns<
    RemovalFailure[]
  >(),
  /** Hands local files to the system's drag and drop. */
  'pane.dragOut': request(z.array(urlArgument).min(1)).returns(),
  /** A new, empty local folder that lasts until Wherry quits. */
  'pane.makeDragFolder': request(noArguments).returns<string>(),
};

export interface PaneEvents {
  'pane.listing': { readonly ticket: number; readonly batch: EntryBatch; readonly end: ListingEnd | null };
  'pane.foldersChanged': readonly string[];
  /** The arguments of a second start, or a link that the system hands over. */
  'pane.open': readonly string[];
}
