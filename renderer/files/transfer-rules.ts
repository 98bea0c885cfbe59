import { transferProblem } from '../../shared/transfer-check.ts';
import { Url } from '../../shared/url.ts';
import { opensAsFolder } from '../../shared/url-info.ts';
import { supports } from '../pane/abilities.ts';
import { lineageOf, placeName } from '../pane/places.ts';
import { noteGone } from '../pane/results.ts';
import { type Row, rowUrl } from '../pane/tab.ts';
import { startTransfer, type TransferRequest } from '../transfers/start-transfer.ts';

export type TransferKind = TransferRequest['kind'];

/** What the rules need to know of some rows. A drag works it out once, however many there are. */
export interface Sources {
  readonly first: string | null;
  /** The folders that hold them. */
  readonly holders: ReadonlySet<string>;
  /** Those of them that are folders. */
  readonly folders: ReadonlySet<string>;
}

/** For files and links from outside the window, of which nothing is known. */
export const UNKNOWN_SOURCES: Sources = { first: null, holders: new Set(), folders: new Set() };

export function sourcesOf(rows: readonly Row[]): Sources {
  return {
    first: rows[0] ? rowUrl(rows[0]) : null,
    holders: new Set(rows.map(({ folder }) => folder)),
    folders: new Set(rows.filter(({ info }) => opensAsFolder(info)).map(rowUrl)),
  };
}

/** Why a drop, a paste or a key cannot put `sources` into `target`; null if it can. The engine checks again. */
export function refusal(kind: TransferKind, { first, holders, folders }: Sources, target: string): string | null {
  const suspect = lineageOf(target).find((above) => folders.has(above)) ?? (holders.size === 1 ? first : null);
  // Judged as a move, because a copy that lands where it began is a slip more often than a wish for a duplicate.
  const problem = suspect && transferProblem(new Url(suspect), new Url(target), 'move');
  if (problem) return problem;
  if (!supports(target, 'put')) return `${placeName(target)} is read-only.`;
  if (first === null) return null;
  if (!supports(first, 'get')) return 'Files cannot be read from this site.';
  return kind === 'move' && !supports(first, 'remove') ? 'Files can be copied from this site, but not moved.' : null;
}

export async function transfer(request: TransferRequest): Promise<void> {
  const job = await startTransfer(request);
  if (request.kind === 'move' && job?.state === 'done' && job.filesSkipped === 0) noteGone(request.sources);
}
