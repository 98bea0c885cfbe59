import { opensAsFolder } from '../../shared/url-info.ts';
import { supports } from '../pane/abilities.ts';
import { parentFolder, placeName } from '../pane/places.ts';
import { dropFromResults } from '../pane/results.ts';
import { type Row, rowUrl } from '../pane/tab.ts';
import { startTransfer, type TransferRequest } from '../transfers/start-transfer.ts';

export type TransferKind = TransferRequest['kind'];

/** What the rules need to know of some rows. A drag works it out once, however many there are. */
export interface Sources {
  /** The folders that hold them. */
  readonly holders: ReadonlySet<string>;
  /** Those of them that are folders. */
  readonly folders: ReadonlySet<string>;
}

/** For files and links from outside the window, of which nothing is known. */
export const UNKNOWN_SOURCES: Sources = { holders: new Set(), folders: new Set() };

export function sourcesOf(rows: readonly Row[]): Sources {
  return {
    holders: new Set(rows.map(({ folder }) => folder)),
    folders: new Set(rows.filter(({ info }) => opensAsFolder(info)).map(rowUrl)),
  };
}

/** Why a drop, a paste or a key cannot put `sources` into `target`; null if it can. The engine checks again. */
export function refusal(kind: TransferKind, { holders, folders }: Sources, target: string): string | null {
  const [holder] = holders;
  for (let above: string | null = target; above !== null; above = parentFolder(above)) {
    if (folders.has(above)) return 'A folder cannot go into itself';
  }
  if (holders.size === 1 && holder === target) return `Already in ${placeName(target)}`;
  if (!supports(target, 'put')) return `${placeName(target)} is read-only`;
  if (holder === undefined) return null;
  if (!supports(holder, 'get')) return 'Files cannot be read from this site';
  return kind === 'move' && !supports(holder, 'remove') ? 'Files can be copied from this site, but not moved' : null;
}

export async function transfer(request: TransferRequest): Promise<void> {
  const job = await startTransfer(request);
  if (request.kind === 'move' && job?.state === 'done' && job.filesSkipped === 0) dropFromResults(request.sources);
}
