import { z } from 'zod';
import type { ErrorData } from '../errors.ts';
import type { UrlInfo } from '../url-info.ts';
import { noArguments, request, urlArgument } from './request.ts';

export type EditStatus =
  /** The server has what was last saved. */
  | { readonly state: 'current'; readonly uploadedAt: number | null }
  | { readonly state: 'uploading' }
  /** It was saved while Wherry was not running, or its upload was stopped. */
  | { readonly state: 'unsent' }
  /** Somebody else changed the remote file; `remote` is null if they deleted it. */
  | { readonly state: 'conflict'; readonly local: UrlInfo; readonly remote: UrlInfo | null }
  | { readonly state: 'failed'; readonly error: ErrorData };

/** A remote file that has a local copy for another program to work on. */
export interface EditSnapshot {
  readonly id: string;
  readonly url: string;
  readonly localUrl: string;
  readonly status: EditStatus;
}

const editId = z.uuid();
const ifChanged = z.enum(['ask', 'overwrite', 'keepBoth']);
/** What an upload does where the remote file has changed meanwhile. */
export type IfChanged = z.infer<typeof ifChanged>;

export const editingRequests = {
  'editing.list': request(noArguments).returns<EditSnapshot[]>(),
  /** Unless `mayRun` is set, a remote file that the system might run is not opened: the answer is `executable`. */
  'editing.open': request(
    z.strictObject({ url: urlArgument, program: z.enum(['editor', 'system']), mayRun: z.boolean() }),
  ).returns<'opened' | 'executable'>(),
  'editing.upload': request(z.strictObject({ id: editId, ifChanged })).returns(),
  /** Deletes the local copy. Unless `discards` is set, one with changes that the server lacks stays: the answer is `unsent`. */
  'editing.close': request(z.strictObject({ id: editId, discards: z.boolean() })).returns<'closed' | 'unsent'>(),
};

export interface EditingEvents {
  'editing.changed': readonly EditSnapshot[];
}
