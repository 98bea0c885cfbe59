// Clocks inside the running app. Times are taken there, so that the remote control's own delay is not counted.
import { readFileSync } from 'node:fs';
import type { Socket } from 'node:net';
import type { JSHandle, Page } from 'playwright-core';
import type { Bridge } from '../../shared/ipc/contract.ts';
import type { JobSnapshot } from '../../shared/snapshots.ts';
import type { LaunchedApp } from '../e2e/launch.ts';
import { CONNECTIONS } from './settings.ts';

declare const wherry: Bridge<File>;

export const LEFT_GRID: string = '.pane[data-side="left"] .file-grid';
const CLOCK_TICK_MS = 10;

/** Milliseconds since the kernel started the process. */
export function ageOf({ app }: LaunchedApp): number {
  const status = readFileSync(`/proc/${app.process().pid}/stat`, 'latin1');
  const startTicks = Number(status.slice(status.lastIndexOf(')')).split(' ')[20]);
  return Number.parseFloat(readFileSync('/proc/uptime', 'latin1')) * 1000 - startTicks * CLOCK_TICK_MS;
}

export async function useBenchConnections(page: Page): Promise<void> {
  await page.evaluate(async (connections) => {
    const started = await wherry.invoke('sites.start', undefined);
    if ('error' in started) throw new Error(started.error.message);
    const { settings } = started.result as { settings: object };
    const changed = await wherry.invoke('settings.change', { ...settings, connections });
    if ('error' in changed) throw new Error(changed.error.message);
  }, CONNECTIONS);
}

/** Resolves to the wall-clock time at which a frame with at least `rows` rows in the left pane has been painted. */
export function whenRowsShow(page: Page, rows: number): Promise<number> {
  return page.evaluate(
    async ([selector, wanted]) => {
      const count = (): number => Number(document.querySelector(selector)?.getAttribute('aria-rowcount')) - 1;
      do await new Promise(requestAnimationFrame);
      while (!(count() >= wanted));
      // Animation callbacks run before their frame is painted, and a new task after it.
      await new Promise((resolve) => setTimeout(resolve));
      return Date.now();
    },
    [LEFT_GRID, rows] as const,
  );
}

/** Notes the wall-clock time of the last key press. */
export function watchKeys(page: Page): Promise<JSHandle<{ at: number }>> {
  return page.evaluateHandle(() => {
    const last = { at: 0 };
    const note = ({ timeStamp }: Event): number => (last.at = Date.now() - (performance.now() - timeStamp));
    addEventListener('keydown', note, true);
    return last;
  });
}

/** Milliseconds from a key press to the painted frame in which the left pane's rows or its cursor have changed. */
export async function timeKey(page: Page, key: string): Promise<number> {
  const probe = await page.evaluateHandle((selector) => {
    const grid = document.querySelector(selector) as HTMLElement;
    const look = (): string =>
      [grid.ariaRowCount, grid.getAttribute('aria-activedescendant'), grid.textContent].join() +
      grid.querySelectorAll('[aria-selected="true"]').length;
    const before = look();
    const measure = async (pressedAt: number): Promise<number> => {
      do await new Promise(requestAnimationFrame);
      while (look() === before && performance.now() - pressedAt < 10_000);
      await new Promise((resolve) => setTimeout(resolve));
      return look() === before ? Number.NaN : performance.now() - pressedAt;
    };
    const elapsed = new Promise<number>((resolve) => {
      const start = ({ key, timeStamp }: KeyboardEvent): void => {
        if (key === 'Control') return;
        removeEventListener('keydown', start, true);
        resolve(measure(timeStamp));
      };
      addEventListener('keydown', start, true);
    });
    return { elapsed };
  }, LEFT_GRID);
  await page.keyboard.press(key);
  const elapsed = await probe.evaluate(({ elapsed }) => elapsed);
  if (Number.isNaN(elapsed)) throw new Error(`${key} changed nothing in the pane.`);
  return elapsed;
}

/** The durations of the page's tasks that took over 50 ms while `work` ran. */
export async function longTasksDuring(page: Page, work: () => Promise<void>): Promise<number[]> {
  const durations = await page.evaluateHandle(() => {
    const seen: number[] = [];
    new PerformanceObserver((list) => seen.push(...list.getEntries().map(({ duration }) => duration))).observe({
      type: 'longtask',
    });
    return seen;
  });
  await work();
  // One long task of our own shows that the observer sees them, and that the earlier ones have been reported.
  return durations.evaluate(async (seen) => {
    const pause = (): Promise<unknown> => new Promise((resolve) => setTimeout(resolve, 300));
    await pause();
    const found = [...seen];
    for (const start = performance.now(); performance.now() - start < 60; );
    await pause();
    if (seen.length === found.length) throw new Error('The page reports no long tasks.');
    return found;
  });
}

/** Notes the last moment at which no TCP socket of the main process had more than a login's worth of bytes. */
export function watchFirstData({ app }: LaunchedApp): Promise<JSHandle<{ at: number }>> {
  return app.evaluateHandle(() => {
    const first = { at: Date.now() };
    const timer = setInterval(() => {
      const handles = (process as unknown as { _getActiveHandles(): Socket[] })._getActiveHandles();
      if (handles.some(({ remotePort, bytesRead }) => remotePort && bytesRead > 4096)) clearInterval(timer);
      else first.at = Date.now();
    }, 1);
    return first;
  });
}

/** Returns the function that gives the 99th percentile of the main process's event loop delay since now. */
export async function watchLoopDelay({ app }: LaunchedApp): Promise<() => Promise<number>> {
  const delays = await app.evaluateHandle(() => {
    const interval = 5;
    const seen: number[] = [];
    let last = performance.now();
    setInterval(() => {
      const now = performance.now();
      seen.push(Math.max(0, now - last - interval));
      last = now;
    }, interval);
    return seen;
  });
  return async () => percentile(await delays.jsonValue(), 0.99);
}

export function percentile(values: number[], share: number): number {
  return values.toSorted((one, other) => one - other)[Math.ceil(values.length * share) - 1] ?? Number.NaN;
}

export interface QueueNews {
  /** How many times progress has crossed IPC. */
  updates: number;
  job?: JobSnapshot;
  /** Wall-clock time. */
  finishedAt?: number;
}

export function watchQueue(page: Page): Promise<JSHandle<QueueNews>> {
  return page.evaluateHandle(() => {
    const news: QueueNews = { updates: 0 };
    wherry.onEvent((name, payload) => {
      if (name === 'transfers.finished') Object.assign(news, { job: payload, finishedAt: Date.now() });
      if (name !== 'transfers.changed') return;
      news.updates++;
      news.job = (payload as { jobs: JobSnapshot[] }).jobs[0] ?? news.job;
    });
    return news;
  });
}
