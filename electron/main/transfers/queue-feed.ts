import { isDeepStrictEqual } from 'node:util';
import type { FilePage, FileQuery, QueueChange } from '../../../shared/ipc/transfers.ts';
import type { JobSnapshot } from '../../../shared/snapshots.ts';

/** Tells the page what has changed in the queue, and in the one page of files that it shows. */
export class QueueFeed {
  readonly #readPage: (query: FileQuery) => FilePage;
  readonly #send: (change: QueueChange) => void;
  #sent: Map<string, JobSnapshot> | null = null;
  #page: FilePage | null = null;

  constructor(readPage: (query: FileQuery) => FilePage, send: (change: QueueChange) => void) {
    this.#readPage = readPage;
    this.#send = send;
  }

  /** For a page that has loaded afresh. */
  restart(jobs: readonly JobSnapshot[]): void {
    this.#sent = null;
    this.#page = null;
    this.tell(jobs);
  }

  watch(query: FileQuery | null): FilePage | null {
    this.#page = query && this.#readPage(query);
    return this.#page;
  }

  tell(all: readonly JobSnapshot[]): void {
    const sent = this.#sent;
    const ids = all.map(({ id }) => id);
    const order = sent && isDeepStrictEqual(ids, [...sent.keys()]) ? null : ids;
    const jobs = all.filter((job) => !isDeepStrictEqual(job, sent?.get(job.id)));
    const before = this.#page;
    const now = this.watch(before);
    const page = isDeepStrictEqual(now, before) ? null : now;
    this.#sent = new Map(all.map((job) => [job.id, job]));
    if (order || jobs.length > 0 || page) this.#send({ order, jobs, page });
  }
}
