/** `special` is a socket, a FIFO or a device. */
export type EntryType = 'file' | 'directory' | 'link' | 'special';

/** What is known about one file or folder. It is plain data; whatever the source does not tell is null. */
export class UrlInfo {
  readonly name: string;
  readonly type: EntryType;
  /** In bytes. */
  readonly size: number | null;
  /** The size was rounded, or counted in blocks, so it cannot verify a copy. */
  readonly sizeIsEstimate: boolean;
  /** Milliseconds since 1970, as are `accessed` and `created`. */
  readonly modified: number | null;
  /** The step of `modified` in milliseconds: 60 000 for a listing that shows minutes. */
  readonly timePrecision: number;
  /** `modified` was read from a clock face whose time zone is unknown, and taken as UTC. */
  readonly timeZoneIsGuess: boolean;
  readonly accessed: number | null;
  readonly created: number | null;
  readonly owner: string | null;
  readonly group: string | null;
  /** POSIX mode bits, such as 0o644. */
  readonly permissions: number | null;
  /** Where a link points, as it is written. */
  readonly target: string | null;
  /** What a link leads to in the end. */
  readonly targetType: Exclude<EntryType, 'link'> | null;
  readonly etag: string | null;
  /** Equal for two paths to the same file on one site: an inode, or MLSD's `unique` fact. */
  readonly identity: string | null;

  constructor(parts: Pick<UrlInfo, 'name' | 'type'> & Partial<UrlInfo>) {
    this.name = parts.name;
    this.type = parts.type;
    this.size = parts.size ?? null;
    this.sizeIsEstimate = parts.sizeIsEstimate ?? false;
    this.modified = parts.modified ?? null;
    this.timePrecision = parts.timePrecision ?? 1000;
    this.timeZoneIsGuess = parts.timeZoneIsGuess ?? false;
    this.accessed = parts.accessed ?? null;
    this.created = parts.created ?? null;
    this.owner = parts.owner ?? null;
    this.group = parts.group ?? null;
    this.permissions = parts.permissions ?? null;
    this.target = parts.target ?? null;
    this.targetType = parts.targetType ?? null;
    this.etag = parts.etag ?? null;
    this.identity = parts.identity ?? null;
  }
}

/** A line or a name of a listing that could not be used. A folder with one is not known to be complete. */
export interface ListingProblem {
  readonly text: string;
  readonly reason: string;
}

/** A folder, or a link to one. */
export function opensAsFolder(info: UrlInfo): boolean {
  return info.type === 'directory' || info.targetType === 'directory';
}

export function exactSize(info: UrlInfo): number | null {
  return info.sizeIsEstimate ? null : info.size;
}

/** The time is missing, coarser than a second, or in an unknown zone. */
export function hasVagueTime(info: Pick<UrlInfo, 'modified' | 'timePrecision' | 'timeZoneIsGuess'>): boolean {
  return info.modified === null || info.timePrecision > 1000 || info.timeZoneIsGuess;
}
