import { toWherryError, WherryError } from '../../shared/errors.ts';
import { Url } from '../../shared/url.ts';
import { exactSize, type UrlInfo } from '../../shared/url-info.ts';
import { findPlace, type Place } from './conflicts.ts';
import { type Copied, copyFile, isOwnCopy, removeMovedSource } from './copy-file.ts';
import { type FileCopy, followsLinks } from './file-copy.ts';
import type { FileRow } from './file-table.ts';
import type { JobRun } from './job-run.ts';
import type { FileRecord } from './ledger.ts';
import { clearLeftovers } from './placing.ts';
import { isAsExpected } from './planned-steps.ts';
import type { Wait } from './retries.ts';
import { isSmall } from './send-small.ts';
import { isSameVersion, type Stamp, stampOf } from './stamp.ts';
import type { NameClaim, TargetFolder } from './target-folder.ts';
import type { WorkLane } from './work-lane.ts';

export interface FoundFile {
  readonly key: string;
  /** Made when it is needed, since a job may have millions of files waiting. */
  readonly source: () => Url;
  readonly info: UrlInfo;
  readonly folder: TargetFolder;
  readonly name: string;
  /** `link`: the file is reached by a link, which a move removes. `below`: its folder is, so a move leaves it. */
  readonly followed: 'link' | 'below' | null;
  /** A version of the target that may be replaced without asking. */
  readonly expected?: Stamp | null;
}

const CLEARING_TIME = 5000;

/** The name that an earlier run gave to the target, if any. */
export function recordedName(record: FileRecord | undefined): string | undefined {
  return record && 'path' in record ? Object.assign(new Url('/'), { path: record.path }).baseName : undefined;
}

export function queueFile(run: JobRun, file: FoundFile): void {
  const { table, ledger, throttle } = run.parts;
  const { key, info, folder } = file;
  if (info.type === 'special') {
    run.skip(key, 'Sockets, FIFOs and devices were skipped.', file.source());
    return;
  }
  if (info.type === 'link' && followsLinks(run.context, file.source(), folder.url)) {
    const reason = 'Links that lead nowhere, or round in a loop, were skipped, because the target has no links.';
    run.skip(key, reason, file.source());
    return;
  }
  const row = table.row(key);
  if (row.state === 'skipped' || (row.state === 'done' && row.isMet)) {
    if (row.state === 'done') folder.claim(recordedName(ledger.records.get(key)) ?? file.name, false).settle();
    return;
  }
  if (row.state !== 'done') table.update(row, { size: info.type === 'link' ? null : info.size });
  const lane = info.type === 'link' || isSmall(info, throttle) ? run.lanes.small : run.lanes.large;
  if (file.followed) run.linkReading.begin();
  lane.add(() => new FileTask(run, file, row, lane).perform());
}

/** One file's way from the queue to its end: its conflict, its tries, and what a failure leaves. */
class FileTask {
  readonly #run: JobRun;
  readonly #file: FoundFile;
  readonly #row: FileRow;
  readonly #lane: WorkLane;
  readonly #claims: NameClaim[] = [];
  #isReadingLink: boolean;
  #place: Place | null = null;
  #copied: Copied | null = null;

  constructor(run: JobRun, file: FoundFile, row: FileRow, lane: WorkLane) {
    this.#run = run;
    this.#file = file;
    this.#row = row;
    this.#lane = lane;
    this.#isReadingLink = file.followed !== null;
  }

  async perform(): Promise<void> {
    const run = this.#run;
    const row = this.#row;
    try {
      if (!run.isInterrupted && !(row.state === 'done' && (await this.#isStillDone()))) await this.#transfer();
    } catch (thrown) {
      const error = toWherryError(thrown, this.#file.source());
      if (!run.isInterrupted) await this.#clearAfter(error);
      if (run.isInterrupted) run.parts.table.update(row, { state: 'waiting', error: null });
      run.fail(row.key, error);
    }
    this.#letOthersGoOn();
  }

  #letOthersGoOn(): void {
    for (const claim of this.#claims) claim.settle();
    if (this.#isReadingLink) this.#run.linkReading.end();
    this.#isReadingLink = false;
  }

  /** Days may have passed since the journal said so. */
  async #isStillDone(): Promise<boolean> {
    const { key, info, folder, followed } = this.#file;
    const { context, attempt } = this.#run;
    const record = context.ledger.records.get(key);
    const name = recordedName(record) ?? this.#file.name;
    if (record?.state !== 'done' || (context.isMove && followed !== 'below')) return false;
    const copy = isSameVersion(record.source, stampOf(info)) ? await attempt(() => folder.find(name)) : null;
    if (!copy || copy.type !== info.type) return false;
    const sizes = [exactSize(copy), record.source.size];
    const keepsBytes = [this.#file.source(), folder.url].every((url) => context.session.facts(url).keepsBytes);
    if (copy.type === 'file' && keepsBytes && !sizes.includes(null) && sizes[0] !== sizes[1]) return false;
    this.#claims.push(folder.claim(name, false));
    this.#row.isMet = true;
    return true;
  }

  async #transfer(): Promise<void> {
    const { context, parts, attempt } = this.#run;
    const { table, ledger, answers } = parts;
    const { key, info, folder, expected } = this.#file;
    const row = this.#row;
    const source = this.#file.source();
    table.update(row, { state: 'running', isMet: true });
    const begun = ledger.begun(key);
    const name = recordedName(begun) ?? this.#file.name;
    const place = await findPlace(context, answers, {
      source,
      info,
      folder,
      name,
      isNamed: false,
      attempt,
      claims: this.#claims,
      mayReplace: (found) =>
        isOwnCopy(begun, found) ||
        (!!expected && attempt(() => isAsExpected(context, folder.url.child(name), found, expected))),
      wait: async (waiting, isAsking) => {
        table.update(row, { state: isAsking ? 'asking' : 'waiting' });
        const value = await this.#lane.stepAside(waiting);
        table.update(row, { state: 'running' });
        return value;
      },
    });
    if (begun && place?.target.path !== begun.path) {
      await attempt(() => clearLeftovers(context, key, folder.url.child(name)));
      ledger.set(key, null);
    }
    if (!place) {
      ledger.set(key, { state: 'skipped' });
      table.update(row, { state: 'skipped' });
      return;
    }
    this.#place = place;
    const progress = {
      get bytesDone(): number {
        return row.bytesDone;
      },
      start: (bytesDone: number, size: number | null): void => table.update(row, { bytesDone, size: size ?? row.size }),
      add: (bytes: number): void => table.advance(row, bytes),
    };
    const copy = { key, source, info, progress, ...place };
    const onWait = (wait: Wait | null): void =>
      table.update(row, { state: wait ? 'retrying' : 'running', error: wait?.error ?? null });
    const options = { signal: context.signal, progress: () => (ledger.begun(key)?.resume ? row.bytesDone : 0), onWait };
    const version = await parts.retries.attempt(() => this.#copy(copy), options);
    ledger.set(key, { state: 'done', path: place.target.path, source: version });
    const size = info.type === 'link' ? null : (version.size ?? row.bytesDone);
    table.update(row, { state: 'done', size, bytesDone: size ?? 0 });
    this.#run.succeed();
  }

  async #copy(file: FileCopy): Promise<Stamp> {
    const { context, parts, linkReading } = this.#run;
    // When the removal is tried again, the source may have gone already.
    this.#copied ??= await copyFile(context, file);
    const copied = this.#copied;
    if (copied.verification) parts.onVerified(copied.verification);
    if (!context.isMove || copied.wasRenamed || this.#file.followed === 'below') return copied.source;
    this.#letOthersGoOn();
    if (!linkReading.isIdle && followsLinks(context, file.source, file.target))
      await this.#lane.stepAside(linkReading.idle());
    if (await removeMovedSource(context, file, copied)) return copied.source;
    this.#copied = null;
    throw new WherryError('sourceChanged', { url: file.source });
  }

  /** A partial file that a later try can carry on with stays. */
  async #clearAfter(error: WherryError): Promise<void> {
    const { context } = this.#run;
    const { key } = this.#file;
    const begun = context.ledger.begun(key);
    if (!begun || !this.#place || this.#copied || ['loginIncorrect', 'untrustedPeer'].includes(error.code)) return;
    if (error.retryable && begun.resume) return;
    const { target } = this.#place;
    try {
      await clearLeftovers({ ...context, signal: AbortSignal.timeout(CLEARING_TIME) }, key, target);
    } catch {
      // The record stays, so that stopping or finishing the job tries again.
      return;
    }
    // An earlier try may have put its copy there, and the next run must know that for the job's own.
    const isUntouched = !error.retryable && !begun.isPlacing && !begun.isDirect;
    if (isUntouched) context.ledger.set(key, null);
    else context.ledger.amend(key, { resume: undefined });
  }
}
