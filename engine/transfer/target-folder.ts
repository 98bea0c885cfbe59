import { foldName } from '../../shared/names.ts';
import type { Url } from '../../shared/url.ts';
import type { UrlInfo } from '../../shared/url-info.ts';
import { statIfPresent } from '../operations/folders.ts';
import { type CopyContext, unlessRefused } from './file-copy.ts';

/** One file or folder of the job that is using a name. */
export class NameClaim {
  readonly name: string;
  readonly isFolder: boolean;
  readonly previous: NameClaim | undefined;
  #waiting: (() => void)[] | null = [];

  constructor(name: string, isFolder: boolean, previous: NameClaim | undefined) {
    this.name = name;
    this.isFolder = isFolder;
    this.previous = previous;
  }

  /** Resolves when the claimant has written all that it will. */
  settled(): Promise<void> {
    return new Promise((resolve) => (this.#waiting ? this.#waiting.push(resolve) : resolve()));
  }

  settle(): void {
    for (const resolve of this.#waiting ?? []) resolve();
    this.#waiting = null;
  }
}

/** An ASCII letter changes case where there is one, since the server's charset may lack another letter's partner. */
function respellings(name: string): string[] {
  const swap = (letter: string): string => (letter < 'a' ? letter.toLowerCase() : letter.toUpperCase());
  const recased = /[a-z]/i.test(name) ? [name.replace(/[a-z]/i, swap)] : [name.toUpperCase(), name.toLowerCase()];
  return [...recased, name.normalize('NFC'), name.normalize('NFD')].filter((other) => other !== name);
}

/** What a folder held before the job wrote to it, and which names the job has used in it. */
export class TargetFolder {
  readonly url: Url;
  readonly #context: CopyContext;
  /** Null where it was not listed, so that each name must be asked for. */
  #entries: Map<string, UrlInfo> | null;
  #isComplete: boolean;
  #isUnlisted: boolean;
  #lateListing: Promise<TargetFolder> | undefined;
  #spellings: Map<string, string> | undefined;
  readonly #claims = new Map<string, NameClaim>();

  constructor(context: CopyContext, url: Url, isNew: boolean) {
    this.#context = context;
    this.url = url;
    this.#entries = isNew ? new Map() : null;
    this.#isComplete = isNew;
    this.#isUnlisted = !isNew;
  }

  /** A folder that refuses a listing can still take files. */
  async list(exactTimes: boolean): Promise<this> {
    const { session, signal } = this.#context;
    const listing = session.run('listChildren', this.url, { exactTimes }, { signal });
    const children = await unlessRefused(listing);
    this.#isUnlisted = false;
    this.#entries = children && new Map(children.map((child) => [child.name, child]));
    // Where a server only takes uploads, its index page is whatever somebody put there.
    const isRealListing = listing.problems.length === 0 && session.supportedOperations(this.url).includes('mkdir');
    if (!isRealListing) this.#entries = null;
    return this;
  }

  /** From the listing where that can be relied on: many servers leave out names that start with a dot. */
  find(name: string): UrlInfo | null | Promise<UrlInfo | null> {
    const listed = this.#entries?.get(name);
    if (listed) return listed;
    const isHideable = name.startsWith('.') && !this.#isComplete;
    return this.#entries && !isHideable && this.listedSpelling(name) === null ? null : this.look(name);
  }

  /** Asks the target now. */
  look(name: string): Promise<UrlInfo | null> {
    const { session, signal } = this.#context;
    return unlessRefused(statIfPresent(session, this.url.child(name), { signal }));
  }

  /** For a name that exists: its spelling in the folder, if that differs by case or Unicode composition. */
  async otherSpelling(name: string): Promise<string | null> {
    if (!this.#isUnlisted) return this.listedSpelling(name);
    // A listing may be huge, so it is asked for only of a target that also answers to another spelling.
    const found = await Promise.all(respellings(name).map((other) => this.look(other)));
    if (!found.some(Boolean)) return null;
    this.#lateListing ??= new TargetFolder(this.#context, this.url, false).list(false).catch((thrown) => {
      this.#lateListing = undefined;
      throw thrown;
    });
    return (await this.#lateListing).listedSpelling(name);
  }

  /** The listed name, if any, that differs from this unlisted one only by case or Unicode composition. */
  listedSpelling(name: string): string | null {
    if (!this.#entries?.size || this.#entries.has(name)) return null;
    this.#spellings ??= new Map([...this.#entries.keys()].map((listed) => [foldName(listed), listed]));
    return this.#spellings.get(foldName(name)) ?? null;
  }

  isClaimed(name: string): boolean {
    return this.#claims.has(foldName(name));
  }

  claim(name: string, isFolder: boolean): NameClaim {
    const folded = foldName(name);
    const claim = new NameClaim(name, isFolder, this.#claims.get(folded));
    this.#claims.set(folded, claim);
    return claim;
  }

  /** For a name that exists: whether it does so only as another spelling of one that the job has used. */
  async isFoldedOnto(name: string, other: string): Promise<boolean> {
    if (name === other) return true;
    if (this.#entries?.has(name) && this.#entries.has(other)) return false;
    if (!(await this.look(other))) return false;
    const { session, signal } = this.#context;
    const children = (await unlessRefused(session.run('listChildren', this.url, {}, { signal }))) ?? [];
    return children.filter((child) => child.name === name || child.name === other).length < 2;
  }
}
