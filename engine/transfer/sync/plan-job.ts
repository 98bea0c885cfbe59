import { setTimeout as sleep } from 'node:timers/promises';
import {
  type Choices,
  isDeletion,
  otherSide,
  type PlanSide,
  subjectOf,
  targetSide,
} from '../../../shared/sync-plan.ts';
import { hasVagueTime, UrlInfo } from '../../../shared/url-info.ts';
import { statIfPresent } from '../../operations/folders.ts';
import { inParallel } from '../../operations/in-parallel.ts';
import { pacer } from '../../operations/pacer.ts';
import type { Session } from '../../operations/session.ts';
import { withExactTime } from '../file-copy.ts';
import type { PlannedStep, TransferItem } from '../job-request.ts';
import { stampOf } from '../stamp.ts';
import type { TransferJob } from '../transfer-job.ts';
import { keepsBytes } from './comparison.ts';
import { fingerprintOf, isWorthRemembering, type Match, sizesDiffer } from './fingerprints.ts';
import type { Matches } from './matches.ts';
import { type Plan, urlBelow } from './plan.ts';

const FOLDERS_AT_ONCE = 16;
const LOOKS_AT_ONCE = 8;
const SECOND = 1000;

interface Copy {
  /** Its item's index in the job. */
  readonly index: number;
  readonly source: UrlInfo;
}

/** The files that go into one folder. */
interface Delivery {
  readonly path: string;
  readonly side: PlanSide;
  readonly copies: Copy[];
}

/** A plan's chosen actions as the items of a job, and what is to be remembered once that has run. */
export class PlanJob {
  /** Empty where there is nothing to do. */
  readonly items: TransferItem[] = [];
  readonly #plan: Plan;
  readonly #deliveries = new Map<string, Delivery>();
  #safeAt = 0;

  private constructor(plan: Plan) {
    this.#plan = plan;
  }

  /** `choices` must be settled. */
  static async prepare(plan: Plan, choices: Choices): Promise<PlanJob> {
    const job = new PlanJob(plan);
    await job.#addItems(choices);
    // A server's clock shows whole seconds, so a second edit within the second of the first would never be seen.
    if (job.#safeAt > Date.now()) await sleep(job.#safeAt - Date.now());
    return job;
  }

  async #addItems(choices: Choices): Promise<void> {
    const { roots, entries, missing } = this.#plan;
    const first = choices.find((action) => action !== null);
    const rootSide = missing ?? (first && targetSide(first));
    if (!rootSide) return;
    const isTwoWay = choices.some((action) => action && targetSide(action) !== rootSide);
    this.items.push({
      source: roots[otherSide(rootSide)],
      target: roots[rootSide],
      step: { action: 'root', expected: null, isTwoWay },
    });
    const pace = pacer();
    for (const [index, entry] of entries.entries()) {
      if (pace.isDue()) await pace.rest();
      const action = choices[index];
      if (!action) continue;
      const side = targetSide(action);
      const subject = subjectOf(entry, action);
      const existing = entry[side];
      const isFolder = subject.type === 'directory';
      const step: PlannedStep = {
        action: isDeletion(action) ? 'remove' : isFolder ? 'folder' : 'file',
        expected: existing && !isFolder ? stampOf(existing) : null,
        isLate: entry.isLate || undefined,
        permissions: isFolder ? subject.permissions : undefined,
      };
      if (step.action === 'file' && subject.type === 'file') this.#addCopy(entry.path, side, subject);
      this.items.push({
        source: urlBelow(roots[otherSide(side)], entry.path),
        target: urlBelow(roots[side], entry.path),
        step,
      });
    }
  }

  #addCopy(filePath: string, side: PlanSide, source: UrlInfo): void {
    const path = filePath.slice(0, Math.max(0, filePath.lastIndexOf('/')));
    const key = `${side} ${path}`;
    const delivery = this.#deliveries.get(key) ?? { path, side, copies: [] };
    this.#deliveries.set(key, delivery);
    delivery.copies.push({ index: this.items.length, source });
    const secondEnd = source.timePrecision === SECOND ? (source.modified ?? 0) + SECOND : 0;
    if (secondEnd <= Date.now() + SECOND) this.#safeAt = Math.max(this.#safeAt, secondEnd);
  }

  /** Looks at what the job has copied, and remembers the copies that did not get their sources' times. */
  async remember(session: Session, job: TransferJob, matches: Matches, signal: AbortSignal): Promise<void> {
    for (const side of ['left', 'right'] as const) {
      const deliveries = [...this.#deliveries.values()].filter((delivery) => delivery.side === side);
      await inParallel(deliveries, FOLDERS_AT_ONCE, async (delivery) => {
        const copies = delivery.copies.flatMap(({ index, source }) => {
          const version = job.deliveredVersion(index);
          // A rough time would hide an edit, and asking now might give that of a later version.
          return version
            ? {
                index,
                source: hasVagueTime(source) ? new UrlInfo({ ...source, ...version, sizeIsEstimate: false }) : source,
              }
            : [];
        });
        // The copies are sound. What is not remembered is only compared or copied once more.
        if (copies.length > 0)
          await Promise.allSettled([this.#rememberFolder(session, { ...delivery, copies }, matches, signal)]);
      });
    }
  }

  async #rememberFolder(
    session: Session,
    { path, side, copies }: Delivery,
    matches: Matches,
    signal: AbortSignal,
  ): Promise<void> {
    const { roots, startedAt } = this.#plan;
    const urls = { left: urlBelow(roots.left, path), right: urlBelow(roots.right, path) };
    const isExact = keepsBytes(session, urls);
    const listed = await session.run('listChildren', urls[side], { exactTimes: true }, { signal });
    const byName = new Map(listed.map((info) => [info.name, info]));
    const known = await matches.read(urls.left, urls.right);
    const hadAny = known.size > 0;
    const pace = pacer();
    await inParallel(copies, LOOKS_AT_ONCE, async ({ source }) => {
      if (pace.isDue()) await pace.rest();
      const { name } = source;
      const found = byName.get(name) ?? (await statIfPresent(session, urls[side].child(name), { signal }));
      known.delete(name);
      if (!found) return;
      const from = fingerprintOf(source);
      const to = fingerprintOf(await withExactTime({ session, signal }, urls[side].child(name), found));
      const match: Match = side === 'right' ? [from, to] : [to, from];
      if (!(isExact && sizesDiffer(from, to)) && isWorthRemembering(match, isExact, startedAt)) known.set(name, match);
    });
    if (hadAny || known.size > 0) await matches.write(urls.left, urls.right, known);
  }
}
