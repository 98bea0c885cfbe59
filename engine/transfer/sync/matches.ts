import { createHash } from 'node:crypto';
import { readdir, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { describeError, toWherryError } from '../../../shared/errors.ts';
import type { Url } from '../../../shared/url.ts';
import { pacer } from '../../operations/pacer.ts';
import { configFolder } from '../../storage/config-folder.ts';
import { isSystemError } from '../../storage/private-files.ts';
import { StoredFile, type StoredFormat } from '../../storage/stored-file.ts';
import type { Fingerprint, Match } from './fingerprints.ts';

/** Each match is one string, the JSON of a name and two fingerprints, so that a large file is read in slices. */
interface StoredMatches {
  readonly folders: readonly string[];
  readonly matches: readonly string[];
}

type Packed = [size: number | null, modified: number | null, precision: number, isGuess: boolean, etag: string | null];

const FORMAT: StoredFormat<StoredMatches> = {
  version: 1,
  empty: () => ({ folders: [], matches: [] }),
  parse(stored) {
    const { folders, matches } = stored as StoredMatches;
    if (!Array.isArray(folders) || !Array.isArray(matches)) throw new Error('it holds no list of matches');
    return { folders, matches };
  },
};

function pack({ size, modified, timePrecision, timeZoneIsGuess, etag }: Fingerprint): Packed {
  return [size, modified, timePrecision, timeZoneIsGuess, etag];
}

function unpack([size, modified, timePrecision, timeZoneIsGuess, etag]: Packed): Fingerprint {
  return { size, modified, timePrecision, timeZoneIsGuess, etag };
}

/** Null for a damaged line, whose files are then compared like any others. */
function parseMatch(line: string): [name: string, match: Match] | null {
  try {
    const [name, first, second] = JSON.parse(line) as [string, Packed, Packed];
    return [name, [unpack(first), unpack(second)]];
  } catch {
    return null;
  }
}

/**
 * Remembers, for each pair of folders, the files that hold the same bytes although their sizes and times do not show
 * it. Losing this costs one more comparison or copy, so its faults are told and never thrown.
 */
export class Matches {
  readonly #folder: string;
  readonly #onNotice: (message: string) => void;
  #names: Promise<Set<string>> | undefined;
  #hasComplained = false;

  /** It does not see folders that another process first remembers later, so make one for each comparison. */
  constructor(onNotice: (message: string) => void, folder: string = join(configFolder(), 'matches')) {
    this.#folder = folder;
    this.#onNotice = onNotice;
  }

  /** By name. */
  async read(left: Url, right: Url): Promise<Map<string, Match>> {
    const matches = new Map<string, Match>();
    const names = await this.#storedNames();
    const place = names.size > 0 ? this.#placeOf(left, right) : null;
    if (!place || !names.has(place.name)) return matches;
    const stored = await place.file.read().catch((thrown) => this.#complain(thrown));
    const pace = pacer();
    for (const line of stored?.matches ?? []) {
      const [name, match] = parseMatch(line) ?? [];
      if (name && match) matches.set(name, place.isSwapped ? [match[1], match[0]] : match);
      if (pace.isDue()) await pace.rest();
    }
    return matches;
  }

  async write(left: Url, right: Url, byName: ReadonlyMap<string, Match>): Promise<void> {
    const { name, file, folders, isSwapped } = this.#placeOf(left, right);
    const names = await this.#storedNames();
    const matches: string[] = [];
    const pace = pacer();
    for (const [fileName, match] of byName) {
      matches.push(JSON.stringify([fileName, ...(isSwapped ? [match[1], match[0]] : match).map(pack)]));
      if (pace.isDue()) await pace.rest();
    }
    try {
      if (matches.length > 0) {
        await file.update(() => ({ folders, matches }));
        names.add(name);
      } else if (names.delete(name)) {
        await rm(file.path, { force: true });
      }
    } catch (thrown) {
      this.#complain(thrown);
    }
  }

  #storedNames(): Promise<Set<string>> {
    this.#names ??= readdir(this.#folder)
      .catch((thrown) => (isSystemError(thrown, 'ENOENT') ? undefined : this.#complain(thrown)))
      .then((names) => new Set(names));
    return this.#names;
  }

  #placeOf(
    left: Url,
    right: Url,
  ): { name: string; file: StoredFile<StoredMatches>; folders: string[]; isSwapped: boolean } {
    const given = [left, right].map(({ safeHref }) => safeHref.replace(/\/$/, ''));
    const folders = [...given].sort();
    const name = `${createHash('sha256').update(folders.join(' ')).digest('hex').slice(0, 32)}.json`;
    const file = new StoredFile(join(this.#folder, name), FORMAT, this.#onNotice);
    return { name, file, folders, isSwapped: folders[0] !== given[0] };
  }

  #complain(thrown: unknown): undefined {
    const reason = describeError(toWherryError(thrown));
    if (!this.#hasComplained)
      this.#onNotice(`Which files match cannot be remembered, so some may be sent again. ${reason}`);
    this.#hasComplained = true;
  }
}
