import { create } from 'zustand';
import type { FilePage, FileQuery, JobAction, QueueChange } from '../../shared/ipc/transfers.ts';
import type { JobSnapshot } from '../../shared/snapshots.ts';
import { call } from '../bridge.ts';
import { showError } from '../shell/notices.ts';

export const PAGE_SIZE = 50;

interface Jobs {
  /** In the queue's order. A job that has not changed keeps its identity. */
  readonly jobs: readonly JobSnapshot[];
  /** Of the one job that is expanded. */
  readonly page: FilePage | null;
  /** The id of the job that was added last. */
  readonly newest?: string;
}

export const useJobs = create<Jobs>(() => ({ jobs: [], page: null }));

export function findJob(id: string): JobSnapshot | undefined {
  return useJobs.getState().jobs.find((job) => job.id === id);
}

export function applyChange({ order, jobs: changed, page }: QueueChange): void {
  useJobs.setState((before) => {
    const byId = new Map([...before.jobs, ...changed].map((job) => [job.id, job]));
    const jobs = (order ?? [...byId.keys()]).flatMap((id) => byId.get(id) ?? []);
    const newest = byId.size > before.jobs.length ? [...byId.keys()].at(-1) : before.newest;
    return { jobs, newest, page: before.page && (page ?? before.page) };
  });
}

/** Expands a job at a page of its files; null collapses it. */
export function showFiles(query: Omit<FileQuery, 'count'> | null): void {
  call('transfers.watchFiles', query && { id: query.id, list: query.list, offset: query.offset, count: PAGE_SIZE })
    .then((page) => useJobs.setState({ page }))
    .catch(showError);
}

export function act(id: string, action: JobAction): void {
  call('transfers.act', { id, action }).catch(showError);
}

/** Gives the job this place among the others, counted from 0. */
export function moveJob(id: string, place: number): void {
  const others = useJobs.getState().jobs.filter((job) => job.id !== id);
  call('transfers.moveBefore', { id, before: others[Math.max(0, place)]?.id ?? null }).catch(showError);
}
