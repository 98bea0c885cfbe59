import { type BrowserWindow, powerSaveBlocker } from 'electron';
import { describeError } from '../../../shared/errors.ts';
import { isUnderWay, jobOutcome, shareDone } from '../../../shared/job-summary.ts';
import type { JobSnapshot } from '../../../shared/snapshots.ts';
import { notifyDesktop } from './desktop-notice.ts';

/** A job that took this many milliseconds is one that people turn away from. */
const LONG_JOB = 10_000;
const NO_BAR = -1;
const ENDLESS_BAR = 2;

/** Shows the queue outside the window: progress in the taskbar, a machine that stays awake, and notifications. */
export class DesktopPresence {
  readonly #window: BrowserWindow;
  #bar = NO_BAR;
  #blocker: number | null = null;

  constructor(window: BrowserWindow) {
    this.#window = window;
  }

  show(jobs: readonly JobSnapshot[]): void {
    const underWay = jobs.filter(isUnderWay);
    const share = shareDone(underWay);
    const bar = underWay.length === 0 ? NO_BAR : share === null ? ENDLESS_BAR : Math.floor(share * 100) / 100;
    if (bar !== this.#bar && !this.#window.isDestroyed()) this.#window.setProgressBar(bar);
    this.#bar = bar;

    // A question may stay unanswered all night, and is no reason to keep the machine up.
    if (underWay.some(({ state }) => state !== 'asking')) {
      this.#blocker ??= powerSaveBlocker.start('prevent-app-suspension');
    } else if (this.#blocker !== null) {
      powerSaveBlocker.stop(this.#blocker);
      this.#blocker = null;
    }
  }

  tellEnd(job: JobSnapshot): void {
    const { state, startedAt, finishedAt, error } = job;
    const isLong = startedAt !== null && finishedAt !== null && finishedAt - startedAt >= LONG_JOB;
    if (!isLong || state === 'stopped') return;
    notifyDesktop(this.#window, jobOutcome(job), state === 'failed' && error ? describeError(error) : '');
  }
}
